package dev.diadem.internal.kernel;

/**
 * How slow round trips have lately been, to any peer. When hosts or the network are overloaded,
 * repeating requests at the usual rate would keep them so for ever, so those timers stretch.
 */
public final class LocalHealth {
  /** Round trips up to this long stretch nothing. */
  private static final long HEALTHY = 100 * Env.MILLISECOND;

  private static final long WORST = 4 * Env.SECOND;

  /** A burst of late answers from one peer that was paused counts once. */
  private static final long SAMPLE_GAP = 20 * Env.MILLISECOND;

  private final Env env;
  private long smoothed;
  private long sampledAt;

  LocalHealth(Env env) {
    this.env = env;
  }

  public void observe(long roundTrip) {
    if (env.since(sampledAt) >= SAMPLE_GAP) {
      long before = lag();
      smoothed = before + (Math.min(roundTrip, WORST) - before) / 4;
      sampledAt = env.now();
    }
  }

  /**
   * Without samples it halves every second, or more slowly if round trips take longer than that.
   */
  private long lag() {
    long lag = smoothed < 0 || smoothed > WORST ? 0 : smoothed;
    return lag >> Math.min(32, env.since(sampledAt) / Math.max(Env.SECOND, lag));
  }

  /** How much longer than usual to wait for an answer. */
  public long allowance() {
    return smoothed <= HEALTHY ? 0 : 3 * Math.max(0, lag() - HEALTHY);
  }
}
