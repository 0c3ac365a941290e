package dev.diadem.cli.inspect;

import dev.diadem.cli.client.Api;
import dev.diadem.cli.client.ClientCommand;
import dev.diadem.cli.output.Table;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

@Command(
    name = "members",
    description = "Lists the members in name order.",
    footer = {"%nExample:", "  diadem members --prefix eu/ --tag role=db"})
public final class MembersCommand extends ClientCommand {
  @Option(names = "--prefix", paramLabel = "TEXT", description = "Only names that start with this.")
  @Nullable String prefix;

  @Option(
      names = "--tag",
      paramLabel = "KEY[=VALUE]",
      description = "Only members with this tag. Repeatable.")
  List<String> tags = new ArrayList<>();

  @Option(names = "--all", description = "Also those that left or failed in the last five minutes.")
  boolean all;

  @Override
  protected int run(Api api) {
    String path = Api.path("/v1/members", "all", all, "prefix", prefix);
    for (String tag : tags) {
      path = Api.path(path, "tag", tag);
    }
    return print(api.get(path), answer -> Table.ofMembers(answer.path("members")));
  }
}
