package dev.diadem.internal.topology;

import dev.diadem.internal.identity.PeerRef;
import dev.diadem.internal.kernel.Chaos;
import dev.diadem.internal.kernel.Count;
import dev.diadem.internal.kernel.Deadline;
import dev.diadem.internal.kernel.Env;
import dev.diadem.internal.kernel.Fate;
import dev.diadem.internal.kernel.Layer;
import dev.diadem.internal.kernel.NotState;
import dev.diadem.internal.link.Links;
import dev.diadem.internal.liveness.Liveness;
import dev.diadem.internal.liveness.Vicinity;
import dev.diadem.internal.wire.Wire;
import dev.diadem.proto.Delegate;
import dev.diadem.proto.Frame;
import dev.diadem.proto.Hint;
import dev.diadem.proto.Message;
import dev.diadem.proto.Taken;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;

/**
 * This peer's part of the overlay. It keeps exactly the neighbours that the topology wants among
 * the peers that have answered, and hands every other reference toward its place in the order.
 */
public final class Overlay implements Layer, Vicinity {
  /** A lone change is acted on at once. A stream of them is batched, which saves most hints. */
  private static final long SETTLE_GAP = 5 * Env.MILLISECOND;

  private static final long RECONSIDER = 250 * Env.MILLISECOND;

  /** Told about changes after the table has been updated. */
  public interface Listener {
    default void changed(Neighbors before, Neighbors after) {}

    /** A peer that we had an edge to is gone. */
    default void lost(PeerRef peer, Fate fate, boolean wasNeighbor) {}
  }

  private final Env env;
  private final Wire wire;
  private final Links links;
  private final Liveness liveness;
  private final Topology topology;
  private final Candidates candidates = new Candidates();
  private final Handovers handovers;
  private final Hints hints;
  private final Deadline reconsider;
  private final Deadline nextSettle;
  private Neighbors table;
  private boolean unsettled;

  @NotState(NotState.Reason.WIRING)
  private final List<Listener> listeners = new ArrayList<>();

  public Overlay(Env env, Wire wire, Links links, Liveness liveness, Topology topology) {
    this.env = env;
    this.wire = wire;
    this.links = links;
    this.liveness = liveness;
    this.topology = topology;
    this.handovers = new Handovers(env, wire, links);
    this.hints = new Hints(env, links, topology);
    this.reconsider = new Deadline(env, Env.SECOND);
    this.nextSettle = new Deadline(env, SETTLE_GAP);
    this.table = Neighbors.of(env.name(), List.of());
    links.on(Message.KindCase.HINT, (from, message) -> onHint(from, message.getHint()));
    links.on(Message.KindCase.DELEGATE, (from, message) -> onDelegate(from, message.getDelegate()));
    liveness.listen(
        new Liveness.Listener() {
          @Override
          public void answered(PeerRef peer) {
            onAnswered(peer);
          }

          @Override
          public void failed(PeerRef peer) {
            onFailed(peer);
          }
        });
    liveness.watch(this);
  }

  public void listen(Listener listener) {
    listeners.add(listener);
  }

  public Neighbors table() {
    return table;
  }

  public Topology topology() {
    return topology;
  }

  /**
   * Takes a reference as an edge: it will become a neighbour or be handed on, unless it is dead.
   */
  public void hold(PeerRef peer, boolean answered) {
    consider(peer, true, answered);
  }

  /** Every peer that this one has an edge to. Hints are not edges. */
  public Set<PeerRef> edges() {
    var edges = new LinkedHashSet<>(table.all());
    candidates
        .snapshot()
        .forEach(
            (peer, standing) -> {
              if (standing.held()) {
                edges.add(peer);
              }
            });
    handovers.collectEdges(edges);
    edges.remove(env.self());
    return edges;
  }

  private void consider(PeerRef peer, boolean held, boolean answered) {
    if (peer.name().equals(env.name()) || table.contains(peer)) {
      return;
    }
    if (candidates.hasRoomFor(1)) {
      candidates.add(peer, held, answered);
      unsettled = true;
    } else {
      env.count(Count.OVERFLOWS);
    }
  }

  private void onHint(PeerRef from, Hint hint) {
    PeerRef.allOf(hint.getRefsList()).forEach(peer -> consider(peer, false, false));
    if (hint.getIntroduce()) {
      // The sender keeps its edge to us, so this is a copy like the others.
      consider(from, false, true);
    }
    if (hint.getReply()) {
      hints.tellAll(from, table, false);
    }
  }

  private void onDelegate(PeerRef from, Delegate delegate) {
    List<PeerRef> refs = PeerRef.allOf(delegate.getRefsList());
    if (candidates.hasRoomFor(refs.size())) {
      refs.forEach(peer -> hold(peer, peer.equals(from)));
      wire.send(
          from, Frame.newBuilder().setTaken(Taken.newBuilder().setToken(delegate.getToken())));
    }
  }

  private void onAnswered(PeerRef peer) {
    if (candidates.get(peer) != null) {
      consider(peer, false, true);
    } else if (table.contains(peer)) {
      dismissNamesakesOf(peer);
    }
  }

  /** A neighbour that still answers keeps its place. Whoever else claims its name is sent to it. */
  private void dismissNamesakesOf(PeerRef incumbent) {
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

  private void onFailed(PeerRef peer) {
    Candidates.Standing standing = candidates.remove(peer);
    List<PeerRef> recalled = handovers.recall(peer);
    recalled.stream().filter(ref -> !ref.equals(peer)).forEach(ref -> hold(ref, false));
    boolean wasNeighbor = table.contains(peer);
    if (wasNeighbor) {
      var rest = new ArrayList<>(table.all());
      rest.remove(peer);
      adopt(rest);
    }
    if (wasNeighbor || !recalled.isEmpty() || (standing != null && standing.held())) {
      listeners.forEach(listener -> listener.lost(peer, Fate.FAILED, wasNeighbor));
    }
    unsettled = true;
  }

  @Override
  public void tick() {
    handovers.tick();
    if (reconsider.fire()) {
      unsettled = true;
    }
  }

  @Override
  public void flush() {
    if (unsettled && nextSettle.fire()) {
      unsettled = false;
      settle();
    }
  }

  private void settle() {
    List<PeerRef> answered = answeredCandidates();
    Neighbors before = table;
    var contest = new ArrayList<>(answered);
    contest.addAll(before.all());
    adopt(topology.wanted(env.name(), Neighbors.of(env.name(), contest).all()));
    for (PeerRef former : before.all()) {
      if (!table.contains(former)) {
        // One that lost its name to a namesake must answer again before it counts as alive.
        candidates.add(former, true, table.named(former.name()) == null);
      }
    }
    probeBestOf(handOnSurplus());
    if (!candidates.isEmpty()) {
      reconsider.hasten(RECONSIDER);
    }
  }

  /** Hearsay makes no neighbour, and a name changes hands only once its holder has gone silent. */
  private List<PeerRef> answeredCandidates() {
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

  private void adopt(List<PeerRef> neighbors) {
    if (!neighbors.equals(table.all())) {
      Neighbors before = table;
      table = Neighbors.of(env.name(), neighbors);
      env.count(Count.NEIGHBOR_CHANGES);
      hints.announce(table);
      listeners.forEach(listener -> listener.changed(before, table));
    }
  }

  /** Delegates or drops the candidates that we would not want, and returns the unproven rest. */
  private List<PeerRef> handOnSurplus() {
    var unproven = new ArrayList<PeerRef>();
    var surplus = new LinkedHashMap<PeerRef, List<PeerRef>>();
    candidates
        .snapshot()
        .forEach(
            (peer, standing) -> {
              if (peer.name().equals(env.name()) || table.contains(peer)) {
                candidates.remove(peer);
              } else if (topology.wanted(env.name(), table.with(peer)).contains(peer)) {
                if (!standing.answered()) {
                  unproven.add(peer);
                }
              } else if (!standing.held()) {
                candidates.remove(peer);
                if (standing.answered()) {
                  // It may think that we are its neighbour. Knowing better ones will make it let
                  // go.
                  hints.tellAll(peer, table, false);
                }
              } else {
                PeerRef next = table.toward(peer.name(), hop -> !liveness.isSuspect(hop));
                if (next != null && !handovers.full()) {
                  surplus.computeIfAbsent(next, unused -> new ArrayList<>()).add(peer);
                  candidates.remove(peer);
                }
              }
            });
    surplus.forEach((next, refs) -> handovers.delegate(refs, next));
    return unproven;
  }

  /** Probes only those that we would keep if all answered. The silent ones block nobody. */
  private void probeBestOf(List<PeerRef> unproven) {
    unproven.removeIf(liveness::isSuspect);
    if (unproven.isEmpty()) {
      return;
    }
    var contest = new ArrayList<>(unproven);
    contest.addAll(table.all());
    for (PeerRef peer : topology.wanted(env.name(), Neighbors.of(env.name(), contest).all())) {
      if (!table.contains(peer)) {
        liveness.probe(peer);
        links.prepare(peer);
      }
    }
  }

  /** Exchanges all hints with a neighbour whose view differs from ours. */
  void reconcile(PeerRef neighbor) {
    hints.tellAll(neighbor, table, true);
  }

  @Override
  public List<PeerRef> neighbors() {
    return table.all();
  }

  @Override
  public List<PeerRef> nearest() {
    return table.nearest();
  }

  @Override
  public List<PeerRef> sharedWith(PeerRef neighbor) {
    return topology.wanted(neighbor.name(), table.all());
  }

  @Override
  public void scramble(Chaos chaos) {
    table = table.mangled(chaos);
    unsettled = chaos.flip();
    chaos.scramble(candidates, handovers, hints, reconsider, nextSettle);
  }
}
