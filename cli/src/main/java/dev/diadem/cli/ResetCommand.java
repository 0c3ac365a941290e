package dev.diadem.cli;

import picocli.CommandLine.Command;
import picocli.CommandLine.Parameters;

@Command(
    name = "reset",
    description =
        "Starts a local algorithm afresh on all connected peers that run it. The overlay is left alone.",
    footer = {"%nExample:", "  diadem reset alliance"})
final class ResetCommand extends ClientCommand {
  @Parameters(
      paramLabel = "NAME",
      description = "unison, alliance, or another client of the cooperative reset.")
  String name;

  @Override
  int run(Api api) {
    return print(api.post(Api.path("/v1/reset", "algorithm", name)), answer -> "Reset " + name);
  }
}
