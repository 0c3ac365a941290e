package dev.diadem.internal.path;

import dev.diadem.internal.identity.Digests;
import dev.diadem.internal.kernel.Env;
import dev.diadem.internal.kernel.LocalHealth;
import dev.diadem.internal.kernel.NotState;

/** The round trip of one path, estimated as in RFC 6298, and the share of packets that it loses. */
public final class RoundTrip {
  /** Longer round trips are taken for stray datagrams. */
  public static final long LONGEST = 10 * Env.SECOND;

  /**
   * Longer than any round trip that is promised to work. An old estimate, or one stray answer, can
   * suggest far more.
   */
  public static final long LONGEST_AWAITED = 4 * Env.SECOND;

  private static final long UNKNOWN = 100 * Env.MILLISECOND;
  private static final long LEAST_MARGIN = 5 * Env.MILLISECOND;
  private static final long LONGEST_STATED_DELAY = 20 * Env.MILLISECOND;
  private static final int LOSS_MEMORY = 64;

  private long smoothed;
  private long variation;

  /**
   * Of both. A wrong estimate would delay a verdict, and a dead peer gives no samples that correct
   * it.
   */
  private long checksum;

  @NotState(NotState.Reason.METRIC)
  private double loss;

  /** The time that an answer took, less the delay that it states, as far as that is credible. */
  public static long without(int delayMicros, long age) {
    long delay = Math.min(1000 * Integer.toUnsignedLong(delayMicros), LONGEST_STATED_DELAY);
    return delay < age && age <= LONGEST ? age - delay : age;
  }

  void sample(long roundTrip) {
    if (roundTrip > LONGEST) {
      return;
    }
    repair();
    if (!known() || (smoothed > LocalHealth.HEALTHY && roundTrip < smoothed / 4)) {
      // A peer that was paused has caught up, or a queue has drained.
      set(Math.max(1, roundTrip), roundTrip / 2);
    } else {
      // One late answer says little. If all are late, the estimate doubles with each.
      long bounded = Math.min(roundTrip, 2 * Math.max(timeout(), LocalHealth.HEALTHY));
      set(
          smoothed + (bounded - smoothed) / 8,
          variation + (Math.abs(smoothed - bounded) - variation) / 4);
    }
  }

  private void set(long mean, long deviation) {
    smoothed = mean;
    variation = deviation;
    checksum = Digests.mix(mean, deviation);
  }

  private boolean known() {
    return smoothed > 0 && smoothed <= LONGEST && variation >= 0 && variation <= LONGEST;
  }

  /** Forgets a corrupt estimate. */
  void repair() {
    if (checksum != Digests.mix(smoothed, variation)) {
      forget();
    }
  }

  void forget() {
    set(0, 0);
  }

  public long smoothed() {
    return known() ? smoothed : UNKNOWN;
  }

  public long variation() {
    return known() ? variation : 0;
  }

  /** After this an answer is overdue. */
  public long timeout() {
    return known() ? Math.min(LONGEST, smoothed + Math.max(4 * variation, LEAST_MARGIN)) : UNKNOWN;
  }

  /** How much longer than on a local network to wait for an answer. */
  long allowance() {
    return known() && smoothed > LocalHealth.HEALTHY / 2
        ? Math.max(0, timeout() - LocalHealth.HEALTHY)
        : 0;
  }

  public void countArrival() {
    loss -= loss / LOSS_MEMORY;
  }

  public void countLoss() {
    loss += (1 - loss) / LOSS_MEMORY;
  }

  double loss() {
    return loss;
  }
}
