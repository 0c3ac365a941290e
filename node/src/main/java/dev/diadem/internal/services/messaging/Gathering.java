package dev.diadem.internal.services.messaging;

import dev.diadem.internal.kernel.Env;

/**
 * Decides whether calls that do not fill a batch wait for more. Each batch wakes several threads,
 * so fewer and fuller ones are cheaper. It applies only to a lasting stream with many calls in
 * flight, where each answer tends to bring the next call: a round goes out once it is as large as
 * the last, or after a few milliseconds.
 */
final class Gathering {
  private static final long LONGEST_WAIT = 4 * Env.MILLISECOND;

  private static final int MANY_CALLS = 16;

  /** A shorter stream is a burst, whose last calls would wait in vain. */
  private static final long LASTING = 10 * Env.MILLISECOND;

  private final Env env;
  private long streamBegan;
  private long roundAt = -1;

  /** The most calls that were open before the last round, and since. */
  private int expected;

  private int peak;

  /** Calls that were still unanswered after the longest wait, and so count for neither. */
  private int slow;

  Gathering(Env env) {
    this.env = env;
  }

  /** Whether the last round is too long ago to matter. */
  boolean isIdle() {
    return env.since(roundAt) > LASTING;
  }

  /** If so, books a tick for the end of the wait. If not, the waiting calls are the next round. */
  boolean shouldWait(int waiting, int open) {
    int unanswered = Math.max(0, open - waiting);
    slow = Math.max(0, Math.min(slow, unanswered));
    peak = Math.max(peak, open - slow);
    long left = LONGEST_WAIT - env.since(roundAt);
    if (left <= 0) {
      slow = unanswered;
      peak = waiting;
      streamBegan = unanswered == 0 ? env.now() : streamBegan;
    } else if (waiting < expected && expected >= MANY_CALLS && env.since(streamBegan) >= LASTING) {
      env.wakeIn(left);
      return true;
    }
    expected = peak;
    peak = 0;
    roundAt = env.now();
    return false;
  }
}
