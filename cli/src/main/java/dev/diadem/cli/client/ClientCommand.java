package dev.diadem.cli.client;

import dev.diadem.cli.options.Flags;
import dev.diadem.cli.options.UserPaths;
import dev.diadem.cli.output.CommandFailure;
import dev.diadem.internal.http.JsonText;
import dev.diadem.internal.security.Token;
import java.io.PrintWriter;
import java.util.concurrent.Callable;
import java.util.function.Function;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;
import tools.jackson.databind.JsonNode;

/** A command that asks a peer and prints its answer, for people or as JSON. */
public abstract class ClientCommand implements Callable<Integer> {
  private static final String LOCAL_PEER = "http://127.0.0.1:7471";

  @Option(
      names = "--api",
      paramLabel = "URL",
      defaultValue = "${env:DIADEM_API:-}",
      description = "The peer to ask. Default: DIADEM_API, or " + LOCAL_PEER + ".")
  String url;

  @Option(
      names = "--token-file",
      paramLabel = "FILE",
      defaultValue = "${env:DIADEM_TOKEN_FILE:-}",
      description = "The peer's bearer token. Default: DIADEM_TOKEN_FILE.")
  String tokenFile;

  @Option(names = "--json", description = "Print JSON.")
  public boolean json;

  @Spec CommandSpec spec;

  /** Does the work and returns the exit code. */
  protected abstract int run(Api api) throws InterruptedException;

  @Override
  public final Integer call() throws InterruptedException {
    return run(
        new Api(
            url.isBlank() && !given("--api") ? LOCAL_PEER : url,
            tokenFile.isBlank()
                ? null
                : Flags.read("--token-file", () -> Token.read(UserPaths.of(tokenFile)))));
  }

  /** An empty flag is most likely a script's unset variable, and must not reach the wrong peer. */
  private boolean given(String flag) {
    return spec.commandLine().getParseResult().hasMatchedOption(flag);
  }

  protected final PrintWriter out() {
    return spec.commandLine().getOut();
  }

  /**
   * Prints the answer itself under {@code --json}, and otherwise what {@code forPeople} makes of
   * it.
   */
  protected final int print(JsonNode answer, Function<JsonNode, Object> forPeople) {
    out().println(json ? JsonText.indented(answer) : forPeople.apply(answer));
    return 0;
  }

  /** Likewise for an answer with {@code complete}, which decides the exit code. */
  protected final int printGathered(
      JsonNode answer, Function<JsonNode, Object> forPeople, String shortfall) {
    print(answer, forPeople);
    if (!answer.path("complete").asBoolean()) {
      throw new CommandFailure("incomplete: " + shortfall);
    }
    return 0;
  }
}
