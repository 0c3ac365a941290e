package dev.diadem.cli;

import picocli.CommandLine.Command;
import tools.jackson.databind.JsonNode;

@Command(
    name = "neighbors",
    description = "Lists one peer's links in the overlay, and its place in each level.")
final class NeighborsCommand extends ClientCommand {
  @Override
  int run(Api api) {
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
