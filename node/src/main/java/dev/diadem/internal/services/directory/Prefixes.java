package dev.diadem.internal.services.directory;

import dev.diadem.internal.identity.Name;
import java.util.ArrayDeque;
import java.util.List;

/** The name prefixes that the directory knows: the empty one, and those that end in a slash. */
public final class Prefixes {
  /** With the whole cluster. A deeper name publishes to its outermost. */
  static final int MOST = 8;

  private Prefixes() {}

  /** The innermost first. */
  public static List<String> of(Name name) {
    String text = name.toString();
    var prefixes = new ArrayDeque<String>(List.of(""));
    for (int end = text.indexOf('/');
        end >= 0 && prefixes.size() < MOST;
        end = text.indexOf('/', end + 1)) {
      prefixes.addFirst(text.substring(0, end + 1));
    }
    return List.copyOf(prefixes);
  }

  /** The length of the longest that two names share, however deep. */
  static int nearness(Name one, Name other) {
    String a = one.toString();
    String b = other.toString();
    int shared = 0;
    for (int i = 0; i < Math.min(a.length(), b.length()) && a.charAt(i) == b.charAt(i); i++) {
      shared = a.charAt(i) == '/' ? i + 1 : shared;
    }
    return shared;
  }
}
