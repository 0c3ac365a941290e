package dev.diadem.cli.inspect;

import dev.diadem.cli.client.Api;
import dev.diadem.cli.client.ClientCommand;
import dev.diadem.cli.output.Table;
import java.util.Arrays;
import java.util.Locale;
import java.util.function.Function;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import tools.jackson.databind.JsonNode;

@Command(
    name = "paths",
    description =
        "Lists how a peer reaches the peers that it talks to: directly or through a relay.",
    footer = {"%nExample:", "  diadem paths --all"})
public final class PathsCommand extends ClientCommand {
  @Option(names = "--all", description = "Every peer's paths.")
  boolean all;

  @Override
  protected int run(Api api) {
    JsonNode answer = api.get(Api.path("/v1/paths", "all", all ? true : null));
    Function<JsonNode, Object> forPeople = json -> table(json.path("paths"));
    return all
        ? printGathered(answer, forPeople, "some peers did not answer; 'diadem check' names them")
        : print(answer, forPeople);
  }

  private Table table(JsonNode paths) {
    Table table = Table.withHeader(columns("FROM", "PEER", "VIA", "RTT", "LOSS", "MAX DATAGRAM"));
    for (JsonNode path : paths) {
      table.row(
          (Object[])
              columns(
                  Table.text(path.path("from")),
                  Table.text(path.path("peer")),
                  Table.text(path.path("via")),
                  String.format(Locale.ROOT, "%.1fms", path.path("rttMillis").asDouble()),
                  String.format(Locale.ROOT, "%.1f%%", 100 * path.path("loss").asDouble()),
                  Table.text(path.path("maxDatagram"))));
    }
    return table;
  }

  /** One peer's own paths need no first column. */
  private String[] columns(String... cells) {
    return all ? cells : Arrays.copyOfRange(cells, 1, cells.length);
  }
}
