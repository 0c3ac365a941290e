package dev.diadem.internal.overlay;

import dev.diadem.internal.identity.PeerRef;
import dev.diadem.internal.kernel.Capacity;
import dev.diadem.internal.kernel.Env;
import java.util.LinkedHashMap;
import java.util.Map;

/**
 * The peers that this one has just found dead. Neighbours that are not that far yet still name them
 * in hints, and each such hint would start the probes and the search for a relay afresh.
 */
final class RecentVerdicts {
  private static final int MAX = 256;
  private static final long LIFETIME = Env.SECOND;

  private final Env env;

  @Capacity(MAX)
  private final Map<PeerRef, Long> times = new LinkedHashMap<>();

  RecentVerdicts(Env env) {
    this.env = env;
  }

  void add(PeerRef peer) {
    if (times.size() < MAX) {
      times.put(peer, env.now());
    }
  }

  boolean contains(PeerRef peer) {
    return !times.isEmpty() && env.since(times.getOrDefault(peer, -1L)) < LIFETIME;
  }

  void expire() {
    times.values().removeIf(time -> env.since(time) >= LIFETIME);
  }
}
