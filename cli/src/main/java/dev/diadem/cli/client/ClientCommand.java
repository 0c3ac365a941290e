package dev.diadem.cli.client;

import dev.diadem.cli.output.CommandFailure;
import dev.diadem.internal.http.JsonText;
import java.io.PrintWriter;
import java.util.concurrent.Callable;
import java.util.function.Function;
import picocli.CommandLine.Option;
import tools.jackson.databind.JsonNode;

/** A command that asks a peer and prints its answer, for people or as JSON. */
public abstract class ClientCommand extends ApiOptions implements Callable<Integer> {
  @Option(names = "--json", description = "Print JSON.")
  public boolean json;

  /** Does the work and returns the exit code. */
  protected abstract int run(Api api) throws InterruptedException;

  @Override
  public final Integer call() throws InterruptedException {
    return run(open());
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
