package dev.diadem.cli.messaging;

import dev.diadem.cli.client.Api;
import dev.diadem.cli.client.ClientCommand;
import dev.diadem.cli.client.FilterOptions;
import dev.diadem.cli.output.Table;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
    name = "place",
    description = "Picks members for a key by hashing, so that keys spread evenly.",
    footer = {"%nExample:", "  diadem place orders/17 --replicas 3 --prefix eu/"})
public final class PlaceCommand extends ClientCommand {
  @Parameters(paramLabel = "KEY")
  String key;

  @Option(names = "--replicas", paramLabel = "N", description = "Default: 1.")
  int replicas = 1;

  @Mixin FilterOptions filter;

  @Override
  protected int run(Api api) {
    return print(
        api.get(filter.path("/v1/place", "key", key, "replicas", replicas)),
        answer -> Table.ofMembers(answer.path("members")));
  }
}
