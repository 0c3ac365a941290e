package dev.diadem.cli.messaging;

import dev.diadem.Directory;
import dev.diadem.cli.client.Api;
import dev.diadem.cli.client.ClientCommand;
import dev.diadem.cli.output.Table;
import dev.diadem.internal.identity.Durations;
import java.time.Duration;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import tools.jackson.databind.JsonNode;

@Command(
    name = "directory",
    description = "Publishes what this peer offers, and finds who offers a key.",
    subcommands = {
      DirectoryCommand.Put.class,
      DirectoryCommand.Get.class,
      DirectoryCommand.Delete.class,
      DirectoryCommand.Watch.class
    },
    footer = {
      "%nExample:",
      "  diadem directory put db 10.0.0.7:5432",
      "  diadem directory get db --nearest"
    })
public final class DirectoryCommand {
  private static final String ROUTE = "/v1/directory";

  private DirectoryCommand() {}

  private static Table table(JsonNode answer) {
    Table table = Table.withHeader("PUBLISHER", "ADDRESS", "VALUE");
    for (JsonNode entry : answer.path("entries")) {
      table.row(
          entry.at("/publisher/name"),
          entry.at("/publisher/address"),
          Table.content(entry.path("value")));
    }
    return table;
  }

  @Command(
      name = "put",
      description = "Sets this peer's entry for a key. It lasts no longer than the peer runs.")
  static final class Put extends ClientCommand {
    @Parameters(index = "0", paramLabel = "KEY")
    String key;

    @Parameters(
        index = "1",
        arity = "0..1",
        paramLabel = "TEXT",
        description = "The value, at most 4 KiB.")
    @Nullable String text;

    @Mixin ContentOptions content;

    @Option(names = "--ttl", paramLabel = "TIME", description = "Withdraw it after this time.")
    @Nullable Duration ttl;

    @Override
    protected int run(Api api) {
      return print(
          api.call(
              "PUT",
              Api.path(ROUTE, "key", key, "ttl", ttl == null ? null : Durations.format(ttl)),
              content.read(text, Directory.MAX_VALUE_BYTES, "a directory value has at most 4 KiB")),
          answer -> "Published " + Table.text(key));
    }
  }

  @Command(name = "get", description = "Lists the entries for a key, the nearest first.")
  static final class Get extends ClientCommand {
    @Parameters(paramLabel = "KEY")
    String key;

    @Option(
        names = "--nearest",
        description = "Only those in the smallest prefix of this peer's name that has any.")
    boolean nearest;

    @Override
    protected int run(Api api) {
      return printGathered(
          api.get(Api.path(ROUTE, "key", key, "nearest", nearest)),
          DirectoryCommand::table,
          "entries may be missing or out of date, or the answer had to be cut");
    }
  }

  @Command(name = "delete", description = "Withdraws this peer's entry for a key.")
  static final class Delete extends ClientCommand {
    @Parameters(paramLabel = "KEY")
    String key;

    @Override
    protected int run(Api api) {
      return print(
          api.call("DELETE", Api.path(ROUTE, "key", key), new byte[0]),
          answer -> "Withdrew " + Table.text(key));
    }
  }

  @Command(
      name = "watch",
      description = "Lists the entries for a key, and again on each change, until interrupted.")
  static final class Watch extends ClientCommand {
    @Parameters(paramLabel = "KEY")
    String key;

    @Override
    protected int run(Api api) {
      // A stream cannot be refused once it has begun, and a find says why it would be.
      var unused = api.get(Api.path(ROUTE, "key", key));
      api.directoryEvents(
          key,
          event -> {
            if (event.path("type").asString().equals("directory")) {
              String caveat = event.path("complete").asBoolean() ? "" : "\n(incomplete)";
              out().println(json ? event : table(event) + caveat + "\n");
            }
            return !out().checkError();
          });
      return 0;
    }
  }
}
