package dev.diadem.cli.inspect;

import dev.diadem.cli.client.Api;
import dev.diadem.cli.client.ClientCommand;
import dev.diadem.cli.client.FilterOptions;
import dev.diadem.cli.output.Table;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(
    name = "members",
    description = "Lists the members in name order.",
    footer = {"%nExample:", "  diadem members --prefix eu/ --tag role=db"})
public final class MembersCommand extends ClientCommand {
  @Mixin FilterOptions filter;

  @Option(names = "--all", description = "Also those that left or failed in the last five minutes.")
  boolean all;

  @Override
  protected int run(Api api) {
    String path = filter.path("/v1/members", "all", all);

    return print(api.get(path), answer -> Table.ofMembers(answer.path("members")));
  }
}
