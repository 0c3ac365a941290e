package dev.diadem.cli.options;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;

import dev.diadem.internal.identity.BadValue;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;

/**
 * Refuses arguments and variables that the JVM could not decode. It puts U+FFFD in place of such
 * bytes without a word, and what is left is not what the user gave.
 */
public final class ProcessText {
  private static final char REPLACEMENT = '\ufffd';

  private ProcessText() {}

  public static void checkArgument(String text) {
    if (isDamaged(text, "cmdline")) {
      throw new BadValue(
          "an argument is not text in this locale; write it in UTF-8, or give a payload's bytes with --file");
    }
  }

  static void checkVariable(String name, String text) {
    if (isDamaged(text, "environ")) {
      throw new BadValue(name + " is not text in this locale; write it in UTF-8");
    }
  }

  /** Linux keeps the original bytes, which show whether the user wrote that very character. */
  private static boolean isDamaged(String text, String original) {
    try {
      return text.indexOf(REPLACEMENT) >= 0
          && !Files.readString(Path.of("/proc/self", original), ISO_8859_1)
              .contains(new String(text.getBytes(UTF_8), ISO_8859_1));
    } catch (IOException notLinux) {
      return true;
    }
  }
}
