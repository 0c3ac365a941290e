package dev.diadem.internal.link;

import dev.diadem.internal.kernel.Env;

/** A link that carries one chunk at a time, and repeats its packets until they are acknowledged. */
public abstract class StopAndWaitLink implements Link {
  protected final Link.Port port;
  protected final Throttle throttle;
  protected final ChunkInFlight inFlight;

  protected StopAndWaitLink(Env env, Link.Port port, int capacity) {
    this.port = port;
    this.throttle = new Throttle(env, capacity);
    this.inFlight = new ChunkInFlight(port);
  }

  @Override
  public final boolean dueElseWake() {
    return throttle.dueElseWake();
  }

  @Override
  public final void abandon() {
    inFlight.complete(Outcome.UNKNOWN);
  }
}
