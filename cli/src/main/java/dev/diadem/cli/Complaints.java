package dev.diadem.cli;

import dev.diadem.DiademException;
import dev.diadem.cli.options.Configuration;
import dev.diadem.cli.options.Spelling;
import dev.diadem.cli.output.CommandFailure;
import dev.diadem.internal.identity.BadValue;
import dev.diadem.internal.identity.Text;
import dev.diadem.internal.runtime.config.BuilderErrors;
import java.io.PrintWriter;
import java.util.Map;
import picocli.CommandLine;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.ParameterException;

/** Turns any failure of a command into one line and an exit code. */
record Complaints(PrintWriter err, Configuration configuration)
    implements CommandLine.IParameterExceptionHandler, CommandLine.IExecutionExceptionHandler {
  private static final Map<String, String> FROM_SERF =
      Map.of(
          "agent",
          "node",
          "event",
          "broadcast --topic",
          "info",
          "status",
          "monitor",
          "watch",
          "reachability",
          "check",
          "rtt",
          "paths",
          "version",
          "--version");

  @Override
  public int handleParseException(ParameterException e, String[] args) {
    String advice = "see '" + e.getCommandLine().getCommandSpec().qualifiedName() + " --help'";
    String message = String.valueOf(e.getMessage());
    if (e instanceof CommandLine.UnmatchedArgumentException unmatched
        && !unmatched.getUnmatched().isEmpty()) {
      CommandSpec spec = e.getCommandLine().getCommandSpec();
      String word = unmatched.getUnmatched().get(0).replaceFirst("=.*", "");
      boolean option = word.startsWith("-");
      String nearest =
          Spelling.nearest(word, option ? spec.optionsMap().keySet() : spec.subcommands().keySet());
      message =
          (option
                  ? "unknown option"
                  : spec.subcommands().isEmpty() ? "unexpected argument" : "unknown command")
              + " '"
              + word
              + "'";
      advice = nearest == null ? advice : "did you mean '" + nearest + "'?";
      if (!option && FROM_SERF.containsKey(word) && !spec.subcommands().isEmpty()) {
        advice = "Serf's is '" + FROM_SERF.get(word) + "' here, and docs/serf.md has the rest";
      }
      if (option && !spec.positionalParameters().isEmpty()) {
        message += " (if it is no option, put '--' before it)";
      }
    }
    complain(message.endsWith("?") ? message : message + "; " + advice);
    return CommandLine.ExitCode.USAGE;
  }

  @Override
  public int handleExecutionException(
      Exception e, CommandLine command, CommandLine.ParseResult parsed) {
    return failed(e);
  }

  /** Returns the exit code. */
  int failed(Exception e) {
    boolean expected =
        e instanceof CommandFailure || e instanceof DiademException || e instanceof BadValue;
    complain(expected ? BuilderErrors.withFlags(e) : e.toString());
    return e instanceof BadValue ? CommandLine.ExitCode.USAGE : CommandLine.ExitCode.SOFTWARE;
  }

  private void complain(String message) {
    err.println("diadem: " + Text.printable(configuration.locate(message)));
  }
}
