package dev.diadem.cli.messaging;

import dev.diadem.cli.client.Api;
import dev.diadem.cli.client.ClientCommand;
import dev.diadem.cli.client.FilterOptions;
import dev.diadem.cli.output.Table;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Parameters;

@Command(
    name = "range",
    description = "Asks the members in a range of names to answer, along the overlay.",
    footer = {"%nExamples:", "  diadem range eu/b eu/p", "  diadem range --prefix eu/"})
public final class RangeCommand extends ClientCommand {
  @Parameters(index = "0", arity = "0..1", paramLabel = "FROM", description = "Included.")
  @Nullable String from;

  @Parameters(
      index = "1",
      arity = "0..1",
      paramLabel = "TO",
      description = "Excluded. Default: no bound.")
  @Nullable String to;

  @Mixin FilterOptions filter;

  @Mixin TimeoutOption timeout;

  @Override
  protected int run(Api api) {
    return printGathered(
        api.patient()
            .get(filter.path("/v1/range", "from", from, "to", to, "timeout", timeout.parameter())),
        answer -> Table.ofMembers(answer.path("members")),
        "part of the range did not answer");
  }
}
