package dev.diadem.cli.admin;

import dev.diadem.cli.client.Api;
import dev.diadem.cli.client.ClientCommand;
import picocli.CommandLine.Command;

@Command(
    name = "leave",
    description = "Makes a peer leave gracefully and exit, and waits for that.")
public final class LeaveCommand extends ClientCommand {
  @Override
  protected int run(Api api) {
    return print(
        api.post("/v1/leave"),
        answer ->
            answer.path("oracleAgreed").asBoolean()
                ? "Left"
                : "Left at the leave timeout, without an oracle's agreement");
  }
}
