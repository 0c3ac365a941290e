package dev.diadem.internal.overlay;

import dev.diadem.internal.failure.FailureDetector;
import dev.diadem.internal.identity.PeerRef;
import dev.diadem.internal.kernel.Env;
import dev.diadem.internal.link.Links;
import dev.diadem.internal.overlay.Candidates.Candidate;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Predicate;
import java.util.function.UnaryOperator;

/**
 * A staying peer's rule. It keeps exactly the neighbours that the topology wants among the peers
 * that have answered, and hands every other reference toward its place in the order.
 */
final class NeighborSelection {
  /** Five probes in a row are hardly ever lost. */
  private static final long PRESUMED_DEAD_AFTER = 500 * Env.MILLISECOND;

  private final Env env;
  private final Links links;
  private final FailureDetector detector;

  /** Picks the wanted neighbours from a sorted list. */
  private final UnaryOperator<List<PeerRef>> wanted;

  private final Candidates candidates;
  private final PendingDelegations delegations;
  private final Hints hints;
  private final DepartureRules departure;

  NeighborSelection(
      Env env,
      Links links,
      FailureDetector detector,
      UnaryOperator<List<PeerRef>> wanted,
      Candidates candidates,
      PendingDelegations delegations,
      Hints hints,
      DepartureRules departure) {
    this.env = env;
    this.links = links;
    this.detector = detector;
    this.wanted = wanted;
    this.candidates = candidates;
    this.delegations = delegations;
    this.hints = hints;
    this.departure = departure;
  }

  /** The next table. Neighbours that are not in it become candidates, so their edges are kept. */
  List<PeerRef> choose(NeighborTable table) {
    List<PeerRef> contenders = answeredCandidates(table);
    contenders.addAll(table.all());
    contenders.removeIf(departure::isLeaving);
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

  private List<PeerRef> best(List<PeerRef> contenders) {
    return wanted.apply(NeighborTable.of(env.name(), contenders).all());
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
      } else if (departure.isLeaving(peer)) {
        if (!candidate.held() || delegations.reverse(peer)) {
          candidates.remove(peer);
        }
      } else if (wanted.apply(table.with(peer)).contains(peer)) {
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
        peer ->
            detector.silence(peer) < PRESUMED_DEAD_AFTER
                && !departure.isLeaving(peer)
                && !gone.test(peer);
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
