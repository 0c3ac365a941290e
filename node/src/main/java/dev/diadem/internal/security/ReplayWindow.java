package dev.diadem.internal.security;

import java.util.BitSet;

/** Which counters of one sender's session we have seen. Those too far behind count as seen. */
final class ReplayWindow {
  /**
   * A sender counts across all its recipients, so this is wider than reordering alone would need.
   */
  static final int WIDTH = 4096;

  private final BitSet seen = new BitSet(WIDTH);
  private long highest = -1;

  /** Says whether the counter is new, and remembers it. */
  boolean admit(long counter) {
    if (counter <= highest - WIDTH || (counter <= highest && seen.get(slot(counter)))) {
      return false;
    }
    for (long skipped = Math.max(highest + 1, counter - WIDTH); skipped < counter; skipped++) {
      seen.clear(slot(skipped));
    }
    highest = Math.max(highest, counter);
    seen.set(slot(counter));
    return true;
  }

  private static int slot(long counter) {
    return (int) (counter % WIDTH);
  }
}
