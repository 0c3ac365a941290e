package dev.diadem.cli.messaging;

import static java.time.Duration.ofSeconds;

import com.google.protobuf.ByteString;
import dev.diadem.cli.client.Api;
import dev.diadem.cli.client.ClientCommand;
import dev.diadem.cli.client.FilterOptions;
import dev.diadem.cli.output.Table;
import dev.diadem.internal.identity.Durations;
import java.time.Duration;
import java.util.Base64;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import tools.jackson.databind.JsonNode;

@Command(
    name = "query",
    description = "Asks every member, and gathers the replies.",
    footer = {"%nExample:", "  diadem query --topic ping --prefix eu/"})
public final class QueryCommand extends ClientCommand {
  private static final int LONGEST_TEXT = 64 << 10;

  @Mixin FilterOptions filter;

  @Option(names = "--timeout", paramLabel = "TIME", description = "Default: 5s.")
  Duration timeout = ofSeconds(5);

  @Option(names = "--peer", paramLabel = "NAME", description = "Only the member with this name.")
  @Nullable String peer;

  @Mixin MessageOptions message;

  @Override
  protected int run(Api api) {
    String path =
        filter.path(
            "/v1/query",
            "peer",
            peer,
            "topic",
            message.topic,
            "timeout",
            Durations.format(timeout));
    return printGathered(
        api.call("POST", path, message.payload()),
        answer -> {
          Table table = Table.withHeader("FROM", "REPLY");
          answer.path("replies").forEach(reply -> addReply(table, reply));
          return answer.path("replies").isEmpty() && answer.path("complete").asBoolean()
              ? FilterOptions.NOBODY
              : table;
        },
        "some peers did not reply, or have no listener for the topic; a handler that fails says why in its peer's log");
  }

  /** A script's reply is lines of text, so each gets a row. */
  private static void addReply(Table table, JsonNode reply) {
    var bytes = ByteString.copyFrom(Base64.getDecoder().decode(reply.path("payload").asString()));
    if (!bytes.isValidUtf8() || bytes.size() > LONGEST_TEXT) {
      table.row(reply.path("from"), Table.payload(reply));
      return;
    }
    for (String line : bytes.toStringUtf8().replaceFirst("\\r?\\n\\z", "").split("\\r?\\n", -1)) {
      table.row(reply.path("from"), line.replace("\t", "    "));
    }
  }
}
