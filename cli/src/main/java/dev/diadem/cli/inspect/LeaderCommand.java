package dev.diadem.cli.inspect;

import dev.diadem.cli.client.Api;
import dev.diadem.cli.client.ClientCommand;
import dev.diadem.cli.output.Table;
import java.util.List;
import picocli.CommandLine.Command;
import picocli.CommandLine.Parameters;
import tools.jackson.databind.JsonNode;

@Command(
    name = "leader",
    description = "Shows the leader, or makes it resign. Exits 1 if there is none yet.",
    footer = {"%nExample:", "  diadem leader resign"})
public final class LeaderCommand extends ClientCommand {
  enum Action {
    SHOW,
    RESIGN
  }

  @Parameters(
      arity = "0..1",
      paramLabel = "ACTION",
      description =
          "show (default), or resign: the leader steps behind the others of its priority, and the next is shown.")
  Action action = Action.SHOW;

  @Override
  protected int run(Api api) {
    JsonNode answer =
        action == Action.RESIGN ? api.post("/v1/leader/resign") : api.get("/v1/leader");
    boolean known = answer.path("leader").isObject();
    print(
        answer,
        unused -> known ? Table.ofMembers(List.of(answer.path("leader"))) : "No leader yet");
    return known ? 0 : 1;
  }
}
