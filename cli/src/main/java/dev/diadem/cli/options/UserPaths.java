package dev.diadem.cli.options;

import java.nio.file.Path;

/** Paths as users write them, in places where no shell expands them. */
public final class UserPaths {
  private UserPaths() {}

  /** A first segment of {@code ~} is the home folder. */
  public static Path of(String text) {
    if (!text.equals("~") && !text.startsWith("~/")) {
      return Path.of(text);
    }
    String home = System.getenv("HOME");
    return Path.of(
        home == null || home.isEmpty() ? System.getProperty("user.home") : home, text.substring(1));
  }
}
