package dev.diadem.internal.overlay;

import dev.diadem.internal.failure.FailureDetector;
import dev.diadem.internal.identity.PeerRef;
import dev.diadem.internal.kernel.Env;
import dev.diadem.internal.link.Links;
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
  private static final long HOPELESS = 500 * Env.MILLISECOND;

  private final Env env;
  private final Links links;
  private final FailureDetector liveness;

  /** Picks the wanted neighbours from a sorted list. */
  private final UnaryOperator<List<PeerRef>> wanted;

  private final Candidates candidates;
  private final PendingDelegations handovers;
  private final Hints hints;
  private final LeavingPeers leavers;

  NeighborSelection(
      Env env,
      Links links,
      FailureDetector liveness,
      UnaryOperator<List<PeerRef>> wanted,
      Candidates candidates,
      PendingDelegations handovers,
      Hints hints,
      LeavingPeers leavers) {
    this.env = env;
    this.links = links;
    this.liveness = liveness;
    this.wanted = wanted;
    this.candidates = candidates;
    this.handovers = handovers;
    this.hints = hints;
    this.leavers = leavers;
  }

  /** The next table. Neighbours that are not in it become candidates, so their edges are kept. */
  List<PeerRef> choose(NeighborTable table) {
    List<PeerRef> contest = answeredCandidates(table);
    contest.addAll(table.all());
    contest.removeIf(leavers::contains);
    List<PeerRef> chosen = best(contest);
    for (PeerRef former : table.all()) {
      int position = NeighborTable.search(chosen, former.name());
      if (position < 0 || !chosen.get(position).equals(former)) {
        // One that lost its name to a namesake must answer again before it counts as alive.
        candidates.add(former, true, position < 0);
      }
    }
    return chosen;
  }

  private List<PeerRef> best(List<PeerRef> contest) {
    return wanted.apply(NeighborTable.of(env.name(), contest).all());
  }

  /** Hearsay makes no neighbour, and a name changes hands only once its holder has gone silent. */
  private List<PeerRef> answeredCandidates(NeighborTable table) {
    var answered = new ArrayList<PeerRef>();
    candidates
        .snapshot()
        .forEach(
            (peer, standing) -> {
              PeerRef incumbent = table.named(peer.name());
              if (standing.answered() && (incumbent == null || liveness.isSuspect(incumbent))) {
                answered.add(peer);
              } else if (standing.answered() && incumbent != null) {
                liveness.probe(incumbent);
              }
            });
    return answered;
  }

  /** Fuses, reverses, drops, delegates or probes each candidate. */
  void handOn(NeighborTable table) {
    var unproven = new ArrayList<PeerRef>();
    var surplus = new LinkedHashMap<PeerRef, List<PeerRef>>();
    candidates
        .snapshot()
        .forEach(
            (peer, standing) -> {
              if (peer.name().equals(env.name()) || table.contains(peer)) {
                candidates.remove(peer);
              } else if (leavers.contains(peer)) {
                if (!standing.held() || handovers.reverse(peer)) {
                  candidates.remove(peer);
                }
              } else if (wanted.apply(table.with(peer)).contains(peer)) {
                if (!standing.answered()) {
                  unproven.add(peer);
                }
              } else if (standing.held()) {
                delegate(peer, table, surplus);
              } else {
                dropHint(peer, standing, table);
              }
            });
    surplus.forEach((next, refs) -> handovers.delegate(refs, next));
    probeBestOf(unproven, table);
  }

  private void delegate(PeerRef peer, NeighborTable table, Map<PeerRef, List<PeerRef>> surplus) {
    PeerRef next = table.toward(peer.name(), hop -> !liveness.isSuspect(hop));
    if (next != null && !handovers.full()) {
      surplus.computeIfAbsent(next, unused -> new ArrayList<>()).add(peer);
      candidates.remove(peer);
    }
  }

  private void dropHint(PeerRef peer, Candidates.Standing standing, NeighborTable table) {
    candidates.remove(peer);
    if (standing.answered()) {
      // It may think that we are its neighbour. Knowing better ones will make it let go.
      hints.tellAll(peer, table, false);
    }
  }

  /** Probes only those that we would keep if all answered. The silent ones block nobody. */
  private void probeBestOf(List<PeerRef> unproven, NeighborTable table) {
    unproven.removeIf(liveness::isSuspect);
    if (unproven.isEmpty()) {
      return;
    }
    unproven.addAll(table.all());
    for (PeerRef peer : best(unproven)) {
      if (!table.contains(peer)) {
        liveness.probe(peer);
        links.prepare(peer);
      }
    }
  }

  /** Whether an edge is on its way to a table, leaving out those that wait for a silent peer. */
  boolean underWay(Predicate<PeerRef> gone) {
    Predicate<PeerRef> promising =
        peer -> liveness.silence(peer) < HOPELESS && !leavers.contains(peer) && !gone.test(peer);
    return handovers.anyTo(promising)
        || candidates.snapshot().entrySet().stream()
            .anyMatch(entry -> entry.getValue().held() && promising.test(entry.getKey()));
  }

  /** A neighbour that still answers keeps its place. Whoever else claims its name is sent to it. */
  void dismissNamesakesOf(PeerRef incumbent, NeighborTable table) {
    candidates
        .snapshot()
        .forEach(
            (peer, standing) -> {
              if (standing.answered() && peer.name().equals(incumbent.name())) {
                candidates.remove(peer);
                hints.tellAll(peer, table, false);
              }
            });
  }
}
