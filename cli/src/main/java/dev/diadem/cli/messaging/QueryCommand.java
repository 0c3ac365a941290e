package dev.diadem.cli.messaging;

import static java.time.Duration.ofSeconds;

import dev.diadem.cli.client.Api;
import dev.diadem.cli.client.ClientCommand;
import dev.diadem.cli.client.FilterOptions;
import dev.diadem.cli.output.Table;
import dev.diadem.internal.identity.Durations;
import java.time.Duration;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(
    name = "query",
    description = "Asks every member, and gathers the replies.",
    footer = {"%nExample:", "  diadem query --topic ping --prefix eu/"})
public final class QueryCommand extends ClientCommand {
  @Mixin FilterOptions filter;

  @Option(names = "--timeout", paramLabel = "TIME", description = "Default: 5s.")
  Duration timeout = ofSeconds(5);

  @Mixin MessageOptions message;

  @Override
  protected int run(Api api) {
    String path =
        filter.path("/v1/query", "topic", message.topic, "timeout", Durations.format(timeout));
    return printGathered(
        api.call("POST", path, message.payload()),
        answer -> {
          Table table = Table.withHeader("FROM", "REPLY");
          answer
              .path("replies")
              .forEach(reply -> table.row(reply.path("from"), Table.payload(reply)));
          return table;
        },
        "some peers did not reply, or have no listener for the topic");
  }
}
