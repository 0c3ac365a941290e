package dev.diadem.cli;

import dev.diadem.internal.identity.Text;
import java.util.List;
import java.util.stream.Stream;
import picocli.AutoComplete;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Model.ArgSpec;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Model.OptionSpec;
import picocli.CommandLine.Model.PositionalParamSpec;
import picocli.CommandLine.Spec;

@Command(
    name = "completion",
    description = "Prints a completion script for bash and zsh.",
    footer = {"%nExample:", "  source <(diadem completion)"})
final class CompletionCommand implements Runnable {
  @Spec CommandSpec spec;

  @Override
  public void run() {
    CommandLine line = Main.commandLine(name -> true);
    offerWords(line);
    spec.commandLine().getOut().println(AutoComplete.bash("diadem", line));
  }

  /** Picocli would offer Java's names for the choices, and mix up two flags that share a label. */
  private static void offerWords(CommandLine line) {
    CommandSpec command = line.getCommandSpec();
    for (ArgSpec arg : List.copyOf(command.args())) {
      if (arg.type().isEnum()) {
        List<String> words =
            Stream.of(arg.type().getEnumConstants())
                .map(choice -> Text.word((Enum<?>) choice))
                .toList();
        command.remove(arg);
        command.add(
            arg instanceof OptionSpec option
                ? option.toBuilder()
                    .completionCandidates(words)
                    .paramLabel(option.longestName())
                    .build()
                : ((PositionalParamSpec) arg).toBuilder().completionCandidates(words).build());
      }
    }
    line.getSubcommands().values().forEach(CompletionCommand::offerWords);
  }
}
