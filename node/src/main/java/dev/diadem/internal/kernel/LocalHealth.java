package dev.diadem.internal.kernel;

import dev.diadem.internal.identity.PeerRef;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.Map;

/**
 * How slow this host is, or its own way into the network. Repeating requests at the usual rate
 * would keep it overloaded for ever, so timers for all peers stretch. A slow answer counts only as
 * far as the last two other peers to answer were slow too.
 */
public final class LocalHealth {
  /** Round trips up to this long stretch nothing. */
  public static final long HEALTHY = 100 * Env.MILLISECOND;

  private static final long WORST = 4 * Env.SECOND;

  /** A burst of late answers counts once. */
  private static final long SAMPLE_GAP = 20 * Env.MILLISECOND;

  /** One late tick stretches nothing, however late it is. A series of them does. */
  private static final long MOST_LATENESS = 4 * HEALTHY;

  private static final int WITNESSES = 3;

  private final Env env;

  /** The last round trip to each of the peers that answered last, the latest at the end. */
  @Capacity(WITNESSES)
  private final Map<PeerRef, Long> roundTrips = new LinkedHashMap<>();

  private long smoothed;
  private long sampledAt;

  LocalHealth(Env env) {
    this.env = env;
  }

  public void observe(PeerRef peer, long roundTrip) {
    if (roundTrips.remove(peer) == null && roundTrips.size() >= WITNESSES) {
      roundTrips.remove(roundTrips.keySet().iterator().next());
    }
    roundTrips.put(peer, roundTrip);
    if (env.since(sampledAt) >= SAMPLE_GAP) {
      long fastest = Math.min(Collections.min(roundTrips.values()), WORST);
      long sample = Math.max(0, Math.max(fastest, Math.min(env.lateness(), MOST_LATENESS)));
      long before = lag();
      smoothed = before + (sample - before) / 4;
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
