package dev.diadem.internal.link.window;

import dev.diadem.internal.kernel.Env;
import dev.diadem.internal.path.RoundTrip;

/**
 * How fast a sender may go. The window grows while it is in use, and shrinks by congestion. A loss
 * counts as that if the round trip shows a queue, or if more than one packet in twenty is being
 * lost. So a long path that loses a few packets at random stays fast. Every value is clamped when
 * it is read.
 */
final class CongestionControl {
  /**
   * Two chunks this often congest nothing, and under heavy loss each longer wait is felt by users.
   */
  private static final long BACKOFF_LIMIT = 200 * Env.MILLISECOND;

  private static final int FIRST_WINDOW = 16;

  /**
   * Enough transmissions that losses are found by overtaking and not by timeouts. A path whose
   * queue is full may need fewer.
   */
  private static final int SMALLEST_WINDOW = 8;

  private static final int MOST_BACKOFFS = 8;

  /** Each loss adds this to the score, and each arrival takes 1 off. */
  private static final int LOSS_SCORE = 20;

  private static final int CONGESTED_SCORE = 3 * LOSS_SCORE;

  /** A shorter wait may be the other host's and not a queue's. */
  private static final long LEAST_QUEUE = 5 * Env.MILLISECOND;

  /**
   * After this long without a sample, the route may be another, so the window starts afresh too.
   */
  private static final long FLOOR_LIFETIME = 10 * Env.SECOND;

  /** With no queue in sight, the window grows by one for so many arrivals. */
  private static final int QUICK_GROWTH = 16;

  private final Env env;
  private int backoffs;
  private int window = FIRST_WINDOW;
  private int threshold = WindowLink.WINDOW;
  private int growth;
  private int score;

  /** The least that the smoothed round trip has been, and whether it is now well above that. */
  private long floor;

  private boolean queueing;
  private long sampledAt = -1;

  /** Losses among transmissions before this one belong to a reduction that was already made. */
  private int reducedAt;

  CongestionControl(Env env) {
    this.env = env;
  }

  /** The path has taken a new sample. */
  void onSample(RoundTrip path) {
    boolean stale = env.since(sampledAt) > FLOOR_LIFETIME;
    if (stale) {
      window = Math.min(window, FIRST_WINDOW);
      threshold = WindowLink.WINDOW;
    }
    floor = stale || floor <= 0 ? path.smoothed() : Math.min(floor, path.smoothed());
    sampledAt = env.now();
    queueing = path.smoothed() > floor + floor / 2 + LEAST_QUEUE;
  }

  /** The age at which an overtaken chunk is more likely lost than reordered. */
  static long clearlyLate(RoundTrip path) {
    return path.smoothed() + Math.max(path.smoothed() / 4, 2 * path.variation());
  }

  long timeout(RoundTrip path) {
    long base = path.timeout();
    // One loss is no sign of congestion, so the first repeat does not wait longer.
    return Math.min(
        base << Math.max(0, backoffs() - 1),
        Math.max(Math.min(2 * base, Math.max(base, Env.SECOND)), BACKOFF_LIMIT));
  }

  /** After two timeouts in a row nothing is getting through, and two chunks suffice to probe. */
  boolean isStalled() {
    return backoffs() > 1;
  }

  int window() {
    return isStalled() ? 2 : fullWindow();
  }

  private int fullWindow() {
    return Math.max(queueing ? 2 : SMALLEST_WINDOW, Math.min(window, WindowLink.WINDOW));
  }

  private int backoffs() {
    return Math.max(0, Math.min(backoffs, MOST_BACKOFFS));
  }

  /** A timeout with this many chunks in flight. A few cannot have caused congestion. */
  void backOff(int inFlight) {
    backoffs = backoffs() + 1;
    if (inFlight >= SMALLEST_WINDOW && (queueing || backoffs > 1)) {
      reduce();
    }
  }

  void progress() {
    backoffs = 0;
  }

  /**
   * A chunk has arrived, of this many that were in flight. A window that is not used has proved
   * nothing.
   */
  void grow(int inFlight) {
    score = Math.max(0, Math.min(score, CONGESTED_SCORE) - 1);
    window = fullWindow();
    if (2 * inFlight >= window
        && ((window < threshold && !queueing)
            || ++growth >= (queueing ? window : Math.min(window, QUICK_GROWTH))
            || growth < 0)) {
      window++;
      growth = 0;
    }
  }

  void loss(int transmission, int latest) {
    score = Math.max(0, Math.min(score, CONGESTED_SCORE)) + LOSS_SCORE;
    if ((queueing || score > CONGESTED_SCORE)
        && (transmission - reducedAt > 0 || latest - reducedAt < 0)) {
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
