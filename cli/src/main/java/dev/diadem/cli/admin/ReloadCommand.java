package dev.diadem.cli.admin;

import dev.diadem.cli.client.Api;
import dev.diadem.cli.client.ClientCommand;
import dev.diadem.cli.output.Table;
import picocli.CommandLine.Command;
import tools.jackson.databind.JsonNode;

@Command(
    name = "reload",
    description =
        "Makes a peer read its config file again, as SIGHUP does: tags, seeds, handlers and the log level.")
public final class ReloadCommand extends ClientCommand {
  @Override
  protected int run(Api api) {
    return print(api.post("/v1/reload"), ReloadCommand::describe);
  }

  private static String describe(JsonNode answer) {
    JsonNode applied = answer.path("applied");
    JsonNode waiting = answer.path("needsRestart");
    return "Changed: "
        + (applied.isEmpty() ? "nothing" : Table.joined(applied, ", "))
        + (waiting.isEmpty() ? "" : "\nNeeds a restart: " + Table.joined(waiting, ", "));
  }
}
