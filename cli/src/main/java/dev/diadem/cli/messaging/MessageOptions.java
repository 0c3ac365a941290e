package dev.diadem.cli.messaging;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.diadem.Payload;
import dev.diadem.cli.options.UserPaths;
import dev.diadem.cli.output.CommandFailure;
import dev.diadem.internal.identity.BadValue;
import java.io.FileInputStream;
import java.io.IOException;
import java.io.InputStream;
import org.jspecify.annotations.Nullable;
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

  @Option(
      names = "--file",
      paramLabel = "FILE",
      description = "Read the payload from here, or with - from standard input.")
  @Nullable String file;

  byte[] payload() {
    if (file == null) {
      return text == null ? new byte[0] : text.getBytes(UTF_8);
    }
    if (text != null) {
      throw new BadValue("give either TEXT or --file");
    }
    try (InputStream in =
        file.equals("-") ? System.in : new FileInputStream(UserPaths.of(file).toFile())) {
      byte[] bytes = in.readNBytes(Payload.MAX_BYTES + 1);
      if (bytes.length > Payload.MAX_BYTES) {
        throw new BadValue("--file: a payload has at most 1 MiB, and this is larger");
      }
      return bytes;
    } catch (IOException e) {
      throw new CommandFailure("--file: cannot read " + e.getMessage());
    }
  }
}
