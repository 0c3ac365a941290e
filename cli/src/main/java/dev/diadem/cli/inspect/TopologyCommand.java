package dev.diadem.cli.inspect;

import dev.diadem.cli.client.Api;
import dev.diadem.cli.client.ClientCommand;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

@Command(
    name = "topology",
    description = "Draws the whole overlay.",
    footer = {"%nExample:", "  diadem topology --format dot | dot -Tsvg > overlay.svg"})
public final class TopologyCommand extends ClientCommand {
  enum Format {
    TEXT,
    DOT,
    JSON
  }

  @Option(names = "--format", paramLabel = "text|dot|json", description = "Default: text.")
  Format format = Format.TEXT;

  @Override
  protected int run(Api api) {
    json |= format == Format.JSON;
    return print(api.get("/v1/topology"), format == Format.DOT ? Drawing::dot : Drawing::text);
  }
}
