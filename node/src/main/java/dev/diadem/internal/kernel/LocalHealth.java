package dev.diadem.internal.kernel;

import dev.diadem.internal.identity.Digests;
import dev.diadem.internal.identity.PeerRef;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.function.LongSupplier;

/**
 * How slow this host is, or its own way into the network. Repeating requests at the usual rate
 * would keep it overloaded for ever, so timers for all peers stretch. A slow answer counts only as
 * far as the last two other peers to answer were slow too.
 */
public final class LocalHealth implements LongSupplier {
  /** Round trips up to this long stretch nothing. */
  public static final long HEALTHY = 100 * Env.MILLISECOND;

  private static final long WORST = 4 * Env.SECOND;

  /** A burst of late answers counts once. */
  private static final long SAMPLE_GAP = 20 * Env.MILLISECOND;

  /** A tick that is later than this shows that the process was kept from running. */
  private static final long STALL = 25 * Env.MILLISECOND;

  private static final long LONGEST_STALL = 4 * HEALTHY;

  /** One stall stretches nothing, however long it is. Two that are this close do. */
  private static final long STALLS_APART = 2 * Env.SECOND;

  /** A request and its answer may each wait for a stall, and the next may be longer. */
  private static final int STALLS_A_ROUND_TRIP = 3;

  private static final int WITNESSES = 3;

  private final Env env;

  /** The last round trip to each of the peers that answered last, the latest at the end. */
  @Capacity(WITNESSES)
  private final Map<PeerRef, Long> roundTrips = new LinkedHashMap<>();

  private long smoothed;
  private long sampledAt;

  private long lastStall;
  private long stalledAt = -1;

  /** The round trip that the stalls up to then lead us to expect. Quick answers do not lower it. */
  private long starvation;

  /**
   * Of both estimates and their times. A wrong one would hold back every retransmission, and so the
   * very samples that could correct it.
   */
  private long checksum;

  LocalHealth(Env env) {
    this.env = env;
    this.checksum = expectedChecksum();
  }

  public void observe(PeerRef peer, long roundTrip) {
    repair();
    if (roundTrips.remove(peer) == null && roundTrips.size() >= WITNESSES) {
      roundTrips.remove(roundTrips.keySet().iterator().next());
    }
    roundTrips.put(peer, roundTrip);
    if (env.since(sampledAt) >= SAMPLE_GAP) {
      long sample = Math.max(0, Math.min(Collections.min(roundTrips.values()), WORST));
      long before = faded(smoothed, sampledAt);
      smoothed = before + (sample - before) / 4;
      sampledAt = env.now();
      checksum = expectedChecksum();
    }
  }

  void onTick(long lateness) {
    repair();
    if (lateness > STALL) {
      long stall = Math.min(lateness, LONGEST_STALL);
      boolean again = env.since(stalledAt) - lateness < STALLS_APART;
      long repeated = again ? Math.max(0, Math.min(stall, lastStall)) : 0;
      starvation = Math.max(faded(starvation, stalledAt), STALLS_A_ROUND_TRIP * repeated);
      lastStall = stall;
      stalledAt = env.now();
      checksum = expectedChecksum();
    }
  }

  /** Forgets corrupt estimates. */
  private void repair() {
    if (checksum != expectedChecksum()) {
      env.count(Count.REPAIRS);
      smoothed = 0;
      sampledAt = 0;
      starvation = 0;
      stalledAt = -1;
      checksum = expectedChecksum();
    }
  }

  private long expectedChecksum() {
    return Digests.mix(Digests.mix(smoothed, sampledAt), Digests.mix(starvation, stalledAt));
  }

  /** A lag halves every second, or more slowly if round trips take longer than that. */
  private long faded(long lag, long since) {
    return lag < 0 || lag > WORST
        ? 0
        : lag >> Math.min(32, env.since(since) / Math.max(Env.SECOND, lag));
  }

  /** The {@link #allowance}, for timers. */
  @Override
  public long getAsLong() {
    return allowance();
  }

  /** How much longer than usual to wait for an answer. */
  public long allowance() {
    if (smoothed <= HEALTHY && starvation <= HEALTHY) {
      return 0;
    }
    long lag = Math.max(faded(smoothed, sampledAt), faded(starvation, stalledAt));
    return 3 * Math.max(0, lag - HEALTHY);
  }
}
