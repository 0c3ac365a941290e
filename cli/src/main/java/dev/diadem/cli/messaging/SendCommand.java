package dev.diadem.cli.messaging;

import dev.diadem.cli.client.Api;
import dev.diadem.cli.client.ClientCommand;
import dev.diadem.cli.output.Table;
import dev.diadem.internal.identity.BadValue;
import java.util.Objects;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(
    name = "send",
    description =
        "Sends a message to a key's owner, a named peer or a rank, and waits until a listener there has it.",
    footer = {"%nExample:", "  diadem send --key eu/paris/orders --topic order '{\"id\": 17}'"})
public final class SendCommand extends ClientCommand {
  @Option(names = "--key", paramLabel = "KEY", description = "To this key's owner.")
  @Nullable String key;

  @Option(names = "--peer", paramLabel = "NAME", description = "To this peer.")
  @Nullable String peer;

  @Option(
      names = "--rank",
      paramLabel = "N",
      description = "To the peer that has this rank, with --algorithm ranks.")
  @Nullable Integer rank;

  @Mixin ByOptions by;
  @Mixin MessageOptions message;

  @Mixin TimeoutOption timeout;

  @Override
  protected int run(Api api) {
    if (Stream.of(key, peer, rank).filter(Objects::nonNull).count() != 1) {
      throw new BadValue("give either --key or --peer or --rank");
    }
    if (key == null && by.by == ByOptions.By.HASH) {
      throw new BadValue("--by hash needs --key, and not --peer or --rank");
    }
    return print(
        api.patient()
            .call(
                "POST",
                Api.path(
                    by.addTo("/v1/send"),
                    "key",
                    key,
                    "peer",
                    peer,
                    "rank",
                    rank,
                    "topic",
                    message.topic,
                    "timeout",
                    timeout.parameter()),
                message.payload()),
        answer -> "Delivered to " + Table.text(answer.at("/owner/name")));
  }
}
