package dev.diadem.internal.overlay;

import dev.diadem.internal.identity.PeerRef;
import dev.diadem.internal.overlay.Candidates.Candidate;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Predicate;

/**
 * A staying peer's rule. It keeps exactly the neighbours that the topology wants among the peers
 * that have answered, and hands every other reference toward its place in the order.
 */
final class NeighborSelection extends OverlayComponent {

  private final Candidates candidates;
  private final PendingDelegations delegations;
  private final Hints hints;

  NeighborSelection(Overlay overlay, Hints hints) {
    super(overlay);
    this.candidates = overlay.candidates();
    this.delegations = overlay.delegations();
    this.hints = hints;
  }

  /** The next table. Neighbours that are not in it become candidates, so their edges are kept. */
  List<PeerRef> choose(NeighborTable table) {
    List<PeerRef> contenders = answeredCandidates(table);
    contenders.addAll(table.all());
    contenders.removeIf(overlay::isLeaving);
    List<PeerRef> chosen = best(contenders);
    for (PeerRef former : table.all()) {
      int position = NeighborTable.search(chosen, former.name());
      if (position < 0 || !chosen.get(position).equals(former)) {
        // One that lost its name to another process must answer again before it counts as alive.
        candidates.addEdge(former, position < 0 ? Evidence.FIRST_HAND : Evidence.HEARSAY);
      }
    }
    return chosen;
  }

  /** Picks the wanted neighbours from a sorted list. */
  private List<PeerRef> wanted(List<PeerRef> sorted) {
    List<PeerRef> byName = overlay.topology().wanted(env.name(), sorted);
    Set<PeerRef> upper = overlay.tower().links();
    return upper.isEmpty()
        ? byName
        : sorted.stream().filter(peer -> upper.contains(peer) || byName.contains(peer)).toList();
  }

  private List<PeerRef> best(List<PeerRef> contenders) {
    return wanted(NeighborTable.of(env.name(), contenders).all());
  }

  /** Hearsay makes no neighbour, and a name changes hands only once its holder has gone silent. */
  private List<PeerRef> answeredCandidates(NeighborTable table) {
    var answered = new ArrayList<PeerRef>();
    for (Candidate candidate : candidates.snapshot()) {
      PeerRef peer = candidate.peer();
      PeerRef incumbent = table.named(peer.name());
      if (candidate.answered() && (incumbent == null || detector.isSuspect(incumbent))) {
        answered.add(peer);
      } else if (candidate.answered() && incumbent != null) {
        detector.probe(incumbent);
      }
    }
    return answered;
  }

  /** Fuses, reverses, drops, delegates or probes each candidate. */
  void handOn(NeighborTable table) {
    var unproven = new ArrayList<PeerRef>();
    var surplus = new LinkedHashMap<PeerRef, List<PeerRef>>();
    for (Candidate candidate : candidates.snapshot()) {
      PeerRef peer = candidate.peer();
      if (peer.name().equals(env.name()) || table.contains(peer)) {
        candidates.remove(peer);
      } else if (overlay.isLeaving(peer)) {
        if (!candidate.held() || delegations.reverse(peer)) {
          candidates.remove(peer);
        }
      } else if (overlay.topology().wants(env.name(), table, peer)
          || overlay.tower().links().contains(peer)) {
        if (!candidate.answered()) {
          unproven.add(peer);
        }
      } else if (candidate.held()) {
        delegate(peer, table, surplus);
      } else {
        dropHint(peer, candidate, table);
      }
    }
    surplus.forEach((next, refs) -> delegations.delegate(refs, next));
    probeBestOf(unproven, table);
  }

  private void delegate(PeerRef peer, NeighborTable table, Map<PeerRef, List<PeerRef>> surplus) {
    PeerRef next = table.toward(peer.name(), hop -> !detector.isSuspect(hop));
    if (next != null && !delegations.full()) {
      surplus.computeIfAbsent(next, unused -> new ArrayList<>()).add(peer);
      candidates.remove(peer);
    }
  }

  private void dropHint(PeerRef peer, Candidate candidate, NeighborTable table) {
    candidates.remove(peer);
    if (candidate.answered()) {
      // It may think that we are its neighbour. Knowing better ones will make it let go.
      hints.tellAll(peer, table);
    }
  }

  /** Probes only those that we would keep if all answered. The silent ones block nobody. */
  private void probeBestOf(List<PeerRef> unproven, NeighborTable table) {
    unproven.removeIf(detector::isSuspect);
    if (unproven.isEmpty()) {
      return;
    }
    unproven.addAll(table.all());
    for (PeerRef peer : best(unproven)) {
      if (!table.contains(peer)) {
        detector.probe(peer);
        links.prepare(peer);
      }
    }
  }

  /** Whether an edge is on its way to a table, leaving out those that wait for a silent peer. */
  boolean underWay(Predicate<PeerRef> gone) {
    Predicate<PeerRef> promising =
        peer -> !detector.isPresumedDead(peer) && !overlay.isLeaving(peer) && !gone.test(peer);
    return delegations.anyTo(promising)
        || candidates.snapshot().stream()
            .anyMatch(edge -> edge.held() && promising.test(edge.peer()));
  }

  /** A neighbour that still answers keeps its place. Whoever else has its name is sent to it. */
  void rejectSameNameAs(PeerRef incumbent, NeighborTable table) {
    for (Candidate candidate : candidates.snapshot()) {
      PeerRef peer = candidate.peer();
      if (candidate.answered() && peer.name().equals(incumbent.name())) {
        candidates.remove(peer);
        hints.tellAll(peer, table);
      }
    }
  }
}
