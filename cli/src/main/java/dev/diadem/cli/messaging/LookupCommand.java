package dev.diadem.cli.messaging;

import dev.diadem.cli.client.Api;
import dev.diadem.cli.client.ClientCommand;
import dev.diadem.cli.output.Table;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Parameters;

@Command(
    name = "lookup",
    description = "Finds the owner of a key, and shows the route to it.",
    footer = {"%nExample:", "  diadem lookup eu/paris/orders"})
public final class LookupCommand extends ClientCommand {
  @Parameters(paramLabel = "KEY")
  String key;

  @Mixin ByOptions by;

  @Override
  protected int run(Api api) {
    return print(
        api.get(by.addTo(Api.path("/v1/lookup", "key", key))),
        answer ->
            Table.withHeader("OWNER", "ADDRESS", "HOPS", "PATH")
                .row(
                    answer.at("/owner/name"),
                    answer.at("/owner/address"),
                    answer.path("hops"),
                    Table.joined(answer.path("path"), " > ")));
  }
}
