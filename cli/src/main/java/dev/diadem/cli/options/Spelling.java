package dev.diadem.cli.options;

import java.util.Collection;
import java.util.Comparator;
import java.util.Locale;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** Finds what a user most likely meant to type. */
public final class Spelling {
  private Spelling() {}

  /** The closest of the words, or null if none is close. */
  public static @Nullable String nearest(String typed, Collection<String> words) {
    String plain = typed.toLowerCase(Locale.ROOT);
    return words.stream()
        .filter(word -> distance(plain, word) <= Math.max(2, word.length() / 3))
        .min(Comparator.comparingInt(word -> distance(plain, word)))
        .orElse(null);
  }

  private static int distance(String a, String b) {
    int[] row = IntStream.rangeClosed(0, b.length()).toArray();
    for (int i = 1; i <= a.length(); i++) {
      int diagonal = row[0]++;
      for (int j = 1; j <= b.length(); j++) {
        int replace = diagonal + (a.charAt(i - 1) == b.charAt(j - 1) ? 0 : 1);
        diagonal = row[j];
        row[j] = Math.min(replace, Math.min(row[j], row[j - 1]) + 1);
      }
    }
    return row[b.length()];
  }
}
