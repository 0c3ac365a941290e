package dev.diadem.cli.messaging;

import dev.diadem.Payload;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** The topic and the payload of a message, a broadcast or a query. */
final class MessageOptions {
  @Option(
      names = "--topic",
      paramLabel = "TOPIC",
      description = "Listeners choose by it. Default: the empty topic.")
  @Nullable String topic;

  @Parameters(arity = "0..1", paramLabel = "TEXT", description = "The payload, at most 1 MiB.")
  @Nullable String text;

  @Mixin ContentOptions content;

  byte[] payload() {
    return content.read(text, Payload.MAX_BYTES, "a payload has at most 1 MiB");
  }
}
