package dev.diadem.cli;

import picocli.CommandLine.Command;
import picocli.CommandLine.Parameters;

@Command(
    name = "join",
    description = "Makes a running peer join another, which merges their clusters.",
    footer = {"%nExample:", "  diadem join 10.0.0.7:7470"})
final class JoinCommand extends ClientCommand {
  @Parameters(paramLabel = "ADDRESS", description = "The other peer's UDP address.")
  String address;

  @Override
  int run(Api api) {
    return print(
        api.post(Api.path("/v1/join", "address", address)),
        answer ->
            "Joining "
                + Table.text(answer.at("/member/name"))
                + " at "
                + Table.text(answer.at("/member/address")));
  }
}
