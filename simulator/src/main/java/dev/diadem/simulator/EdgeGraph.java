package dev.diadem.simulator;

import dev.diadem.internal.identity.PeerRef;
import dev.diadem.internal.overlay.Overlay;
import java.util.ArrayDeque;
import java.util.Collection;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Function;

/** The global view of who holds whom. A reference in flight counts at its sender, who keeps it. */
public final class EdgeGraph {
  private final Map<PeerRef, Set<PeerRef>> partners = new HashMap<>();

  public EdgeGraph(Collection<SimPeer> peers) {
    this(peers, Overlay::edges);
  }

  public EdgeGraph(Collection<SimPeer> peers, Function<Overlay, Collection<PeerRef>> edges) {
    peers.forEach(peer -> partners.put(peer.ref(), new HashSet<>()));
    for (SimPeer peer : peers) {
      for (PeerRef other : edges.apply(peer.core().overlay)) {
        if (partners.containsKey(other)) {
          partnersOf(peer.ref()).add(other);
          partnersOf(other).add(peer.ref());
        }
      }
    }
  }

  /** The running peers that have an edge with this one, in either direction. */
  public Set<PeerRef> partnersOf(PeerRef peer) {
    return partners.getOrDefault(peer, Set.of());
  }

  /** Whether these peers are weakly connected, through any peers of the graph. */
  public boolean connects(List<SimPeer> peers) {
    var reached = new HashSet<PeerRef>();
    var frontier = new ArrayDeque<PeerRef>();
    peers.stream().limit(1).forEach(first -> frontier.add(first.ref()));
    while (!frontier.isEmpty()) {
      PeerRef next = frontier.remove();
      if (reached.add(next)) {
        frontier.addAll(partnersOf(next));
      }
    }
    return peers.stream().allMatch(peer -> reached.contains(peer.ref()));
  }
}
