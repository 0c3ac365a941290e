package dev.diadem.cli.inspect;

import dev.diadem.cli.client.Api;
import dev.diadem.cli.client.ClientCommand;
import dev.diadem.cli.output.CommandFailure;
import dev.diadem.cli.output.Table;
import java.time.Duration;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;

@Command(
    name = "check",
    description = "Crawls the overlay and compares it with the legal state. Exits 1 if it differs.",
    footer = {"%nExample:", "  diadem check --wait 30s --peers 12"})
public final class CheckCommand extends ClientCommand {
  @Option(
      names = "--wait",
      paramLabel = "TIME",
      description = "Keep checking for this long, until it is legal.")
  Duration wait = Duration.ZERO;

  @Option(
      names = "--peers",
      paramLabel = "N",
      description = "Also demand this many peers. A part that is cut off is legal by itself.")
  @Nullable Integer peers;

  @Override
  protected int run(Api api) throws InterruptedException {
    JsonNode result = poll(api, peers, wait);
    print(result, CheckCommand::summary);
    return result.path("legal").asBoolean() ? 0 : 1;
  }

  /**
   * The first legal result, or else the last one. While there is time, the peer may also be down.
   */
  public static JsonNode poll(Api api, @Nullable Integer peers, Duration wait)
      throws InterruptedException {
    long start = System.nanoTime();
    while (true) {
      boolean last = System.nanoTime() - start >= wait.toNanos();
      try {
        JsonNode result = demand(api.get("/v1/check"), peers);
        if (last || result.path("legal").asBoolean()) {
          return result;
        }
      } catch (CommandFailure e) {
        if (last) {
          throw e;
        }
      }
      Thread.sleep(100);
    }
  }

  private static JsonNode demand(JsonNode result, @Nullable Integer peers) {
    int found = result.path("peers").asInt();
    if (peers != null && found != peers && result instanceof ObjectNode object) {
      object
          .put("legal", false)
          .withArrayProperty("violations")
          .addObject()
          .putNull("peer")
          .put("kind", "wrong-size")
          .put("detail", found + " peers, not " + peers);
    }
    return result;
  }

  private static String summary(JsonNode result) {
    int peers = result.path("peers").asInt();
    String size = peers + (peers == 1 ? " peer" : " peers");
    String verdict =
        result.path("legal").asBoolean()
            ? "Legal: " + size
            : "Not legal: " + size + "\n" + violations(result);
    if (result.path("relayed").isEmpty()) {
      return verdict;
    }
    Table relayed = Table.withHeader("FROM", "TO", "VIA");
    result
        .path("relayed")
        .forEach(path -> relayed.row(path.path("from"), path.path("peer"), path.path("via")));
    return verdict + "\n\nRelayed, because the direct path is broken:\n" + relayed;
  }

  static Table violations(JsonNode result) {
    Table table = Table.withHeader("PEER", "VIOLATION", "DETAIL");
    result
        .path("violations")
        .forEach(row -> table.row(row.path("peer"), row.path("kind"), row.path("detail")));
    return table;
  }
}
