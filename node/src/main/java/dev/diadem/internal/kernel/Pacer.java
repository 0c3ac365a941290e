package dev.diadem.internal.kernel;

/**
 * Lets work run at once until it has used up a burst, and from then on only after pauses, which
 * grow while it keeps coming. So a few changes are handled with no delay, and a stream of them in
 * batches.
 */
public final class Pacer {
  private static final int BURST = 32;
  private static final int PER_SECOND = 10;
  private static final long SHORTEST_PAUSE = 25 * Env.MILLISECOND;

  private final Env env;
  private final RateLimit rate;
  private final Deadline pause;
  private long lastPause;
  private long pausedAt = -1;

  public Pacer(Env env, long longestPause) {
    this.env = env;
    this.rate = new RateLimit(env, PER_SECOND, BURST);
    this.pause = new Deadline(env, longestPause);
  }

  /** If so, books a tick for the end of the pause. */
  public boolean isPaused() {
    return !pause.wakeWhenDue().isDue();
  }

  /** The work has run. */
  public void count() {
    long last = Math.max(0, Math.min(lastPause, Env.SECOND));
    boolean continued = env.since(pausedAt) < last + SHORTEST_PAUSE;
    if (!rate.take() || continued) {
      pause.set(continued ? Math.max(SHORTEST_PAUSE, 2 * last) : SHORTEST_PAUSE);
      lastPause = pause.remaining();
      pausedAt = env.now();
    }
  }
}
