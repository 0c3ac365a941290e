package dev.diadem.cli.inspect;

import dev.diadem.cli.client.Api;
import dev.diadem.cli.client.ClientCommand;
import dev.diadem.cli.output.Table;
import java.util.List;
import picocli.CommandLine.Command;
import tools.jackson.databind.JsonNode;

@Command(name = "leader", description = "Shows the leader. Exits 1 if there is none yet.")
public final class LeaderCommand extends ClientCommand {
  @Override
  protected int run(Api api) {
    JsonNode answer = api.get("/v1/leader");
    boolean known = answer.path("leader").isObject();
    print(
        answer,
        unused -> known ? Table.ofMembers(List.of(answer.path("leader"))) : "No leader yet");
    return known ? 0 : 1;
  }
}
