package dev.diadem.internal.link;

import dev.diadem.internal.kernel.Count;
import dev.diadem.internal.kernel.Env;

/** A link that carries one chunk at a time, and repeats its packets until they are acknowledged. */
public abstract class StopAndWaitLink implements Link {
  protected final Env env;
  protected final Link.Port port;
  protected final Throttle throttle;
  protected final ChunkInFlight inFlight;

  protected StopAndWaitLink(Env env, Link.Port port, int capacity) {
    this.env = env;
    this.port = port;
    this.throttle = new Throttle(env, port, capacity);
    this.inFlight = new ChunkInFlight(port);
  }

  @Override
  public final long untilDue() {
    return throttle.untilDue();
  }

  @Override
  public final void abandon() {
    inFlight.complete(Outcome.UNKNOWN);
  }

  /** For a chunk that no datagram can carry, which would block the link for ever. */
  protected final void giveUpCorruptChunk() {
    env.count(Count.REPAIRS);
    inFlight.complete(Outcome.UNKNOWN);
  }
}
