package dev.diadem.cli.messaging;

import dev.diadem.cli.client.Api;
import dev.diadem.cli.client.ClientCommand;
import dev.diadem.cli.client.FilterOptions;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;

@Command(
    name = "broadcast",
    description = "Sends a message to every member, this one included.",
    footer = {"%nExample:", "  diadem broadcast --prefix eu/ --tag role=web --topic deploy v42"})
public final class BroadcastCommand extends ClientCommand {
  @Mixin FilterOptions filter;

  @Mixin MessageOptions message;

  @Mixin TimeoutOption timeout;

  @Override
  protected int run(Api api) {
    return printGathered(
        api.patient()
            .call(
                "POST",
                filter.path(
                    "/v1/broadcast", "topic", message.topic, "timeout", timeout.parameter()),
                message.payload()),
        answer -> {
          int reached = answer.path("reached").asInt();
          boolean nobody = reached == 0 && answer.path("complete").asBoolean();
          return "Peers reached: " + reached + (nobody ? "\n" + FilterOptions.NOBODY : "");
        },
        "some peers may not have it");
  }
}
