package dev.diadem.internal.overlay;

import dev.diadem.internal.identity.PeerRef;
import dev.diadem.internal.kernel.ArbitraryState;
import dev.diadem.internal.kernel.Env;
import dev.diadem.internal.kernel.Scramblable;
import java.util.LinkedHashMap;
import java.util.Map;

/** The peers that are known to be leaving: the papers' knowledge of another process's mode. */
final class LeavingPeers implements Scramblable {
  private static final int MAX = 8192;

  /** Long enough to outlast the verdict on one that has exited. */
  private static final long LIFETIME = 10 * Env.SECOND;

  /** An answer that comes sooner than this after a leaver's datagram may be older than it. */
  private static final long OVERTAKING = Env.SECOND;

  private final Env env;
  private final Map<PeerRef, Long> lastSeen = new LinkedHashMap<>();

  LeavingPeers(Env env) {
    this.env = env;
  }

  boolean contains(PeerRef peer) {
    return !lastSeen.isEmpty() && lastSeen.containsKey(peer);
  }

  /** Says whether this was news. */
  boolean add(PeerRef peer) {
    return (lastSeen.size() < MAX || contains(peer)) && lastSeen.put(peer, env.now()) == null;
  }

  /** Whether a datagram without the mark, coming now, contradicts what we believe. */
  boolean contradicted(PeerRef peer) {
    return contains(peer) && env.since(lastSeen.getOrDefault(peer, 0L)) > OVERTAKING;
  }

  void remove(PeerRef peer) {
    lastSeen.remove(peer);
  }

  void expire() {
    long lifetime = LIFETIME + env.settings().tuning().failureTimeout().toNanos();
    lastSeen.values().removeIf(at -> env.since(at) > lifetime);
  }

  @Override
  public void scramble(ArbitraryState arbitrary) {
    arbitrary.mutate(lastSeen, arbitrary::ref, unused -> arbitrary.time());
  }
}
