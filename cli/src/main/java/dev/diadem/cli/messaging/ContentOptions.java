package dev.diadem.cli.messaging;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.diadem.cli.options.UserPaths;
import dev.diadem.cli.output.CommandFailure;
import dev.diadem.internal.identity.BadValue;
import java.io.FileInputStream;
import java.io.IOException;
import java.io.InputStream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The payload of a message, or the value of a directory entry. */
final class ContentOptions {
  @Option(
      names = "--file",
      paramLabel = "FILE",
      description = "Read TEXT from here, byte for byte, or with - from standard input.")
  @Nullable String file;

  /** The text, or what the file holds. */
  byte[] read(@Nullable String text, int most, String limit) {
    if (file == null) {
      return text == null ? new byte[0] : text.getBytes(UTF_8);
    }
    if (text != null) {
      throw new BadValue("give either TEXT or --file");
    }
    try (InputStream in =
        file.equals("-") ? System.in : new FileInputStream(UserPaths.of(file).toFile())) {
      byte[] bytes = in.readNBytes(most + 1);
      if (bytes.length > most) {
        throw new BadValue("--file: " + limit + ", and this is larger");
      }
      return bytes;
    } catch (IOException e) {
      throw new CommandFailure("--file: cannot read " + e.getMessage());
    }
  }
}
