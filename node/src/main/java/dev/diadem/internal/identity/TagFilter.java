package dev.diadem.internal.identity;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.util.List;
import java.util.Map;

/**
 * The tags that a member must have.
 *
 * @param terms each is {@code KEY}, for any value, or {@code KEY=VALUE}
 */
public record TagFilter(List<String> terms) {
  /** Twice what a member's tags can hold, since a key may be named with its value and without. */
  private static final int MAX_BYTES = 2 * Profile.MAX_TAG_BYTES;

  /** Refuses what can only be a mistake, since no member could match it. */
  public static TagFilter checked(List<String> terms) {
    int bytes = 0;
    for (String term : terms) {
      bytes += Key.wellFormed("tag filter", term).getBytes(UTF_8).length;
      if (bytes > MAX_BYTES) {
        throw new BadValue("tag filters have at most " + MAX_BYTES + " bytes in all");
      }
      if (term.isEmpty() || term.startsWith("=") || Text.hasControl(term)) {
        throw new BadValue(
            "the tag filter '"
                + Text.printable(term)
                + "' is not KEY or KEY=VALUE, with a key and without control characters");
      }
    }
    return new TagFilter(List.copyOf(terms));
  }

  public boolean isEmpty() {
    return terms.isEmpty();
  }

  public boolean matches(Map<String, String> tags) {
    for (String term : terms) {
      int split = term.indexOf('=');
      if (split < 0
          ? !tags.containsKey(term)
          : !term.substring(split + 1).equals(tags.get(term.substring(0, split)))) {
        return false;
      }
    }
    return true;
  }
}
