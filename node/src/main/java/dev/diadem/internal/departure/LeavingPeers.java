package dev.diadem.internal.departure;

import dev.diadem.internal.identity.PeerRef;
import dev.diadem.internal.kernel.Capacity;
import dev.diadem.internal.kernel.Count;
import dev.diadem.internal.kernel.Env;
import dev.diadem.internal.kernel.Layer;
import dev.diadem.internal.overlay.Overlay;
import dev.diadem.internal.overlay.OverlayComponent;
import dev.diadem.internal.wire.Received;
import java.util.LinkedHashMap;
import java.util.Map;

/**
 * The other peers' side of a leave: who is known to be leaving, which the papers call knowing a
 * process's mode. The overlay takes each such peer out of its table and reverses its edges to it.
 */
public final class LeavingPeers extends OverlayComponent implements Layer {
  private static final int MAX = 8192;

  /** Long enough to outlast the verdict on one that has exited. */
  private static final long LIFETIME = 10 * Env.SECOND;

  /** An answer that comes sooner than this after a leaver's datagram may be older than it. */
  private static final long OVERTAKING = Env.SECOND;

  @Capacity(MAX)
  private final Map<PeerRef, Long> lastSeen = new LinkedHashMap<>();

  public LeavingPeers(Overlay overlay) {
    super(overlay);
  }

  public boolean contains(PeerRef peer) {
    return !lastSeen.isEmpty() && lastSeen.containsKey(peer);
  }

  void add(PeerRef peer, Overlay.LeaveSource source) {
    if (!peer.equals(env.self())
        && (lastSeen.size() < MAX || contains(peer))
        && lastSeen.put(peer, env.now()) == null) {
      overlay.exclude(peer, source);
    }
  }

  public void onDatagram(PeerRef from, Received datagram) {
    if (datagram.leaving()) {
      add(from, Overlay.LeaveSource.LEAVER);
    } else if (contradicted(from)) {
      detector.probe(from);
    }
  }

  @Override
  public void onAnswered(PeerRef peer) {
    if (contradicted(peer)) {
      env.count(Count.REPAIRS);
      lastSeen.remove(peer);
    }
  }

  /** Whether a datagram without the mark, coming now, contradicts what we believe. */
  private boolean contradicted(PeerRef peer) {
    return contains(peer) && env.since(lastSeen.getOrDefault(peer, 0L)) > OVERTAKING;
  }

  @Override
  public void housekeep() {
    long lifetime = LIFETIME + env.settings().tuning().failureTimeout().toNanos();
    lastSeen.values().removeIf(at -> env.since(at) > lifetime);
  }
}
