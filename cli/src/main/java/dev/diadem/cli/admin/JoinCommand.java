package dev.diadem.cli.admin;

import dev.diadem.cli.client.Api;
import dev.diadem.cli.client.ClientCommand;
import dev.diadem.cli.output.Table;
import picocli.CommandLine.Command;
import picocli.CommandLine.Parameters;

@Command(
    name = "join",
    description = "Makes a running peer join another, which merges their clusters.",
    footer = {"%nExample:", "  diadem join 10.0.0.7:7470"})
public final class JoinCommand extends ClientCommand {
  @Parameters(paramLabel = "ADDRESS", description = "The other peer's UDP address.")
  String address;

  @Override
  protected int run(Api api) {
    return print(
        api.post(Api.path("/v1/join", "address", address)),
        answer ->
            "Joining "
                + Table.text(answer.at("/member/name"))
                + " at "
                + Table.text(answer.at("/member/address")));
  }
}
