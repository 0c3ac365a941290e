package dev.diadem.cli.admin;

import dev.diadem.cli.client.Api;
import dev.diadem.cli.client.ClientCommand;
import picocli.CommandLine.Command;
import picocli.CommandLine.Parameters;

@Command(
    name = "reset",
    description =
        "Starts a local algorithm afresh on all connected peers that run it. The overlay is left alone.",
    footer = {"%nExample:", "  diadem reset alliance"})
public final class ResetCommand extends ClientCommand {
  @Parameters(
      paramLabel = "NAME",
      description = "unison, alliance, or another client of the cooperative reset.")
  String name;

  @Override
  protected int run(Api api) {
    return print(api.post(Api.path("/v1/reset", "algorithm", name)), answer -> "Reset " + name);
  }
}
