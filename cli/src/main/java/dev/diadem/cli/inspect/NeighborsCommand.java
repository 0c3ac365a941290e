package dev.diadem.cli.inspect;

import dev.diadem.cli.client.Api;
import dev.diadem.cli.client.ClientCommand;
import dev.diadem.cli.output.Table;
import picocli.CommandLine.Command;
import tools.jackson.databind.JsonNode;

@Command(
    name = "neighbors",
    description = "Lists one peer's links in the overlay, and its place in each level.")
public final class NeighborsCommand extends ClientCommand {
  @Override
  protected int run(Api api) {
    return print(
        api.get("/v1/neighbors"),
        answer -> {
          Table levels = Table.withHeader("LEVEL", "LEFT", "RIGHT");
          int number = 0;
          for (JsonNode level : answer.path("levels")) {
            levels.row(number++, level.path("left"), level.path("right"));
          }
          return Table.ofMembers(answer.path("neighbors")) + "\n\n" + levels;
        });
  }
}
