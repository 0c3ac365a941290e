package dev.diadem.internal.security;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.diadem.internal.identity.BadValue;
import java.nio.file.Path;
import java.security.MessageDigest;

/** The bearer token of the HTTP API. */
public final class Token {
  private static final int SHORTEST = 16;

  private final String text;

  private Token(String text) {
    this.text = text;
  }

  public static Token read(Path file) {
    String text = TextFile.trimmed(TextFile.read(file));
    if (text.length() < SHORTEST || text.length() > 1024 || !text.matches("[!-~]*")) {
      throw new BadValue(
          file
              + " must hold one line of 16 to 1024 ASCII characters without spaces; 'diadem keygen' prints a good one");
    }
    return new Token(text);
  }

  /** The value of the {@code Authorization} header. */
  public String header() {
    return "Bearer " + text;
  }

  /** In a time that does not depend on how much of the guess was right. */
  public boolean accepts(String header) {
    return header.regionMatches(true, 0, "Bearer ", 0, 7)
        && MessageDigest.isEqual(header.substring(7).strip().getBytes(UTF_8), text.getBytes(UTF_8));
  }
}
