package dev.diadem.internal.link.window;

import dev.diadem.internal.kernel.Env;

/**
 * How fast a sender may go: a round-trip estimate as in RFC 6298, and a congestion window that
 * grows additively and shrinks multiplicatively. Every value is clamped when it is read.
 */
final class CongestionControl {
  static final long LONGEST_TIMEOUT = Env.SECOND;

  private static final long SHORTEST_TIMEOUT = 5 * Env.MILLISECOND;
  private static final long FIRST_TIMEOUT = 100 * Env.MILLISECOND;

  /**
   * Two chunks this often congest nothing, and under heavy loss each longer wait is felt by users.
   */
  private static final long BACKOFF_LIMIT = 200 * Env.MILLISECOND;

  private static final int FIRST_WINDOW = 16;

  /** Enough transmissions that losses are found by overtaking and not by timeouts. */
  private static final int SMALLEST_WINDOW = 8;

  private static final int MOST_BACKOFFS = 8;

  private long smoothed;
  private long variation;
  private int backoffs;
  private int window = FIRST_WINDOW;
  private int threshold = WindowLink.WINDOW;
  private int growth;

  /** Losses among transmissions before this one belong to a reduction that was already made. */
  private int reducedAt;

  void sample(long roundTrip) {
    if (roundTrip > LONGEST_TIMEOUT) {
      return;
    }
    if (estimated()) {
      variation += (Math.abs(smoothed - roundTrip) - variation) / 4;
      smoothed += (roundTrip - smoothed) / 8;
    } else {
      smoothed = Math.max(1, roundTrip);
      variation = roundTrip / 2;
    }
  }

  private boolean estimated() {
    return smoothed > 0
        && smoothed <= LONGEST_TIMEOUT
        && variation >= 0
        && variation <= LONGEST_TIMEOUT;
  }

  long roundTrip() {
    return estimated() ? smoothed : FIRST_TIMEOUT;
  }

  /** The age at which an overtaken chunk is more likely lost than reordered. */
  long clearlyLate() {
    return roundTrip() + Math.max(roundTrip() / 4, estimated() ? 2 * variation : 0);
  }

  long timeout() {
    long base = estimated() ? smoothed + Math.max(4 * variation, SHORTEST_TIMEOUT) : FIRST_TIMEOUT;
    // One loss is no sign of congestion, so the first repeat does not wait longer.
    return Math.min(
        LONGEST_TIMEOUT,
        Math.min(base << Math.max(0, backoffs() - 1), Math.max(2 * base, BACKOFF_LIMIT)));
  }

  /** After two timeouts in a row nothing is getting through, and two chunks suffice to probe. */
  int window() {
    return backoffs() > 1 ? 2 : fullWindow();
  }

  private int fullWindow() {
    return Math.max(SMALLEST_WINDOW, Math.min(window, WindowLink.WINDOW));
  }

  private int backoffs() {
    return Math.max(0, Math.min(backoffs, MOST_BACKOFFS));
  }

  void backOff() {
    backoffs = backoffs() + 1;
    reduce();
  }

  void progress() {
    backoffs = 0;
  }

  void grow() {
    window = fullWindow();
    if (window < threshold || ++growth >= window || growth < 0) {
      window++;
      growth = 0;
    }
  }

  void loss(int transmission, int latest) {
    if (transmission - reducedAt > 0 || latest - reducedAt < 0) {
      reducedAt = latest;
      reduce();
    }
  }

  /** By 0.7, as CUBIC does. */
  private void reduce() {
    window = fullWindow() * 7 / 10;
    threshold = window;
  }
}
