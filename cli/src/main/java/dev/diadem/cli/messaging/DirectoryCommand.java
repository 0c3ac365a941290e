package dev.diadem.cli.messaging;

import dev.diadem.Directory;
import dev.diadem.cli.client.Api;
import dev.diadem.cli.client.ClientCommand;
import dev.diadem.cli.output.Table;
import dev.diadem.internal.identity.BadValue;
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
      description = "Sets this peer's entry for a key. It lasts no longer than the peer runs.",
      footer = {"%nExample:", "  diadem directory put db 10.0.0.7:5432 --ttl 30s"})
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

    @Option(
        names = "--ttl",
        paramLabel = "TIME",
        description = "Withdraw it after this time, such as 30s, 2h or 7d.")
    @Nullable Duration ttl;

    @Override
    protected int run(Api api) {
      if (text == null && content.file == null) {
        throw new BadValue("give the value as TEXT or with --file; '' is the empty one");
      }
      return print(
          api.call(
              "PUT",
              Api.path(ROUTE, "key", key, "ttl", ttl == null ? null : Durations.format(ttl)),
              content.read(text, Directory.MAX_VALUE_BYTES, "a directory value has at most 4 KiB")),
          answer -> "Published " + Table.text(key));
    }
  }

  @Command(
      name = "get",
      description =
          "Lists the entries for a key, the nearest first. Exits 1 if the answer is incomplete, and 0 if there are none.",
      footer = {
        "%nExample:",
        "  diadem directory get db --nearest --json | jq -r '.entries[0].value | @base64d'"
      })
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

  @Command(
      name = "delete",
      description = "Withdraws this peer's entry for a key, if it has one.",
      footer = {"%nExample:", "  diadem directory delete db"})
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
      description = "Lists the entries for a key, and again on each change, until interrupted.",
      footer = {"%nExample:", "  diadem directory watch db"})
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
              out().println(json ? event : describe(event));
            }
            return !out().checkError();
          });
      return 0;
    }

    private static String describe(JsonNode event) {
      int count = event.path("entries").size();
      return "%s  %s has %d %s%s%n%s"
          .formatted(
              Table.timeOfDay(),
              Table.text(event.path("key")),
              count,
              count == 1 ? "entry" : "entries",
              event.path("complete").asBoolean() ? "" : " (incomplete)",
              count == 0 ? "" : table(event) + "\n");
    }
  }
}
