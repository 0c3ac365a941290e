package dev.diadem.internal.kernel;

/** A token bucket, kept as the time at which it will be full again. */
public final class RateLimit {
  @NotState(NotState.Reason.CONFIGURATION)
  private final long cost;

  @NotState(NotState.Reason.CONFIGURATION)
  private final long burst;

  private final Env env;
  private long refilledAt;

  public RateLimit(Env env, int perSecond, int burst) {
    this.env = env;
    this.cost = Env.SECOND / perSecond;
    this.burst = burst * cost;
  }

  /** Says whether one more is allowed now, and if so counts it. */
  public boolean take() {
    long owed =
        refilledAt <= env.now() || refilledAt - env.now() > burst ? 0 : refilledAt - env.now();
    if (owed + cost > burst) {
      return false;
    }
    refilledAt = env.now() + owed + cost;
    return true;
  }
}
