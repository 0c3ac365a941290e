package dev.diadem.cli.messaging;

import dev.diadem.cli.client.Api;
import dev.diadem.cli.client.ClientCommand;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(
    name = "broadcast",
    description = "Sends a message to every member, this one included.",
    footer = {"%nExample:", "  diadem broadcast --prefix eu/ --topic deploy v42"})
public final class BroadcastCommand extends ClientCommand {
  @Option(
      names = "--prefix",
      paramLabel = "TEXT",
      description = "Only members whose names start with this.")
  @Nullable String prefix;

  @Mixin MessageOptions message;

  @Mixin TimeoutOption timeout;

  @Override
  protected int run(Api api) {
    return printGathered(
        api.patient()
            .call(
                "POST",
                Api.path(
                    "/v1/broadcast",
                    "prefix",
                    prefix,
                    "topic",
                    message.topic,
                    "timeout",
                    timeout.parameter()),
                message.payload()),
        answer -> "Peers reached: " + answer.path("reached").asInt(),
        "some peers may not have it");
  }
}
