package dev.diadem.cli;

import picocli.CommandLine.Command;

@Command(
    name = "leave",
    description = "Makes a peer leave gracefully and exit, and waits for that.")
final class LeaveCommand extends ClientCommand {
  @Override
  int run(Api api) {
    return print(
        api.post("/v1/leave"),
        answer ->
            answer.path("oracleAgreed").asBoolean()
                ? "Left"
                : "Left at the leave timeout, without an oracle's agreement");
  }
}
