package dev.diadem.cli.inspect;

import dev.diadem.cli.client.Api;
import dev.diadem.cli.client.ClientCommand;
import dev.diadem.cli.output.Table;
import java.util.stream.Collectors;
import picocli.CommandLine.Command;
import tools.jackson.databind.JsonNode;

@Command(name = "watch", description = "Prints events as they happen, until interrupted.")
public final class WatchCommand extends ClientCommand {
  @Override
  protected int run(Api api) {
    api.events(
        event -> {
          out()
              .println(
                  json
                      ? event
                      : "%s  %-9s %s"
                          .formatted(
                              Table.timeOfDay(), Table.text(event.path("type")), detail(event)));
          return !out().checkError();
        });
    return 0;
  }

  private static String detail(JsonNode event) {
    if (event.has("members")) {
      return event
          .path("members")
          .valueStream()
          .map(member -> Table.text(member.path("name")))
          .collect(Collectors.joining(", "));
    }
    if (event.has("payload")) {
      String id = event.has("id") ? " id=" + Table.text(event.path("id")) : "";
      return "from=%s topic=%s%s  %s"
          .formatted(
              Table.text(event.path("from")),
              Table.text(event.path("topic")),
              id,
              Table.payload(event));
    }
    if (event.has("missed")) {
      return "missed=" + event.path("missed").asLong(0);
    }
    if (event.has("leader")) {
      return Table.text(event.at("/leader/name"));
    }
    if (event.has("range")) {
      return Table.range(event.path("range"));
    }
    JsonNode member = event.path("member");
    return member.isObject()
        ? new Table()
            .row(member.path("name"), member.path("address"), Table.tags(member))
            .toString()
        : "";
  }
}
