package dev.diadem.internal.overlay;

import dev.diadem.internal.failure.FailureDetector;
import dev.diadem.internal.failure.MonitoredPeers;
import dev.diadem.internal.identity.PeerRef;
import dev.diadem.internal.kernel.ArbitraryState;
import dev.diadem.internal.kernel.Count;
import dev.diadem.internal.kernel.Deadline;
import dev.diadem.internal.kernel.Env;
import dev.diadem.internal.kernel.Layer;
import dev.diadem.internal.kernel.NotState;
import dev.diadem.internal.kernel.RemovalReason;
import dev.diadem.internal.link.Links;
import dev.diadem.internal.wire.Wire;
import dev.diadem.proto.Datagram;
import dev.diadem.proto.Delegate;
import dev.diadem.proto.DelegateAck;
import dev.diadem.proto.Frame;
import dev.diadem.proto.Hint;
import dev.diadem.proto.Message;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.function.Predicate;

/**
 * This peer's part of the overlay: every reference that it holds, and the events that add or remove
 * one. What becomes of them is decided by {@link NeighborSelection}, or for a leaver by {@link
 * DepartureProtocol}.
 */
public final class Overlay implements Layer, MonitoredPeers {

  /**
   * Settling looks at every candidate, so the more there are, the more changes it takes at once.
   */
  private static final long GAP_PER_CANDIDATE = Env.MILLISECOND / 2;

  private static final int FEW_CANDIDATES = 4;
  private static final long LONGEST_GAP = 6 * Env.MILLISECOND;
  private static final long RECONSIDER = 100 * Env.MILLISECOND;

  /** Told what happens to the overlay. */
  public interface Listener {
    default void changed(NeighborTable before, NeighborTable after) {}

    /** A neighbour is leaving, or we have dropped an edge because its peer was found dead. */
    default void lost(PeerRef peer, RemovalReason reason, boolean wasNeighbor) {}

    /** A peer is leaving. If it is a neighbour, {@link #lost} follows. */
    default void leaving(PeerRef peer, boolean everyoneKnows) {}

    /** We have confirmed a delegation, so its sender will drop these edges. */
    default void took(List<PeerRef> refs) {}

    /** Somebody named another process with our name. */
    default void nameConflict(PeerRef peer) {}
  }

  private final Env env;
  private final Wire wire;

  private final Topology topology;
  private final Candidates candidates = new Candidates();
  private final PendingDelegations delegations;
  private final Hints hints;
  private final LeavingPeers leavers;
  private final NeighborSelection selection;
  private final Tower tower;
  private final DepartureProtocol protocol;
  private final Exit exit;
  private final Deadline reconsider;
  private final Deadline nextSelection;

  private NeighborTable table;
  private boolean selectionDue;

  @NotState(NotState.Reason.WIRING)
  private final List<Listener> listeners = new ArrayList<>();

  public Overlay(Env env, Wire wire, Links links, FailureDetector detector, Topology topology) {
    this.env = env;
    this.wire = wire;

    this.topology = topology;
    this.delegations = new PendingDelegations(env, wire, links);
    this.hints = new Hints(env, links, topology);
    this.leavers = new LeavingPeers(env);
    this.selection =
        new NeighborSelection(
            env, links, detector, this::wanted, candidates, delegations, hints, leavers);
    this.tower = topology.tower(env, links);
    this.protocol =
        topology.leavesInPlace(env.settings().tuning().departure())
            ? new InPlaceDeparture(env, detector, candidates, delegations, leavers)
            : new AnchorDeparture(env, detector, candidates, delegations, leavers);
    this.exit = new Exit(env, links, leavers, protocol);
    this.reconsider = new Deadline(env, Env.SECOND);

    this.nextSelection = new Deadline(env, LONGEST_GAP);
    this.table = NeighborTable.of(env.name(), List.of());
    links.on(Message.KindCase.HINT, (from, message) -> onHint(from, message.getHint()));
    links.on(Message.KindCase.DELEGATE, (from, message) -> onDelegate(from, message.getDelegate()));
    wire.observe(
        new Wire.Observer() {
          @Override
          public void heard(PeerRef from, Datagram datagram) {
            if (datagram.getLeaving()) {
              learnOfLeave(from, false);
            } else if (leavers.contradicted(from)) {
              detector.probe(from);
            }
          }
        });
    detector.listen(
        new FailureDetector.Listener() {
          @Override
          public void answered(PeerRef peer) {
            onAnswered(peer);
          }

          @Override
          public void failed(PeerRef peer) {
            onFailed(peer);
          }
        });
    detector.watch(this);
  }

  public void listen(Listener listener) {
    listeners.add(listener);
  }

  public NeighborTable table() {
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
            (peer, candidate) -> {
              if (candidate.held()) {
                edges.add(peer);
              }
            });
    delegations.collectEdges(edges);
    edges.addAll(protocol.kept());
    edges.remove(env.self());
    return edges;
  }

  /** Whether we are in the middle of linking this peer with a third. */
  public boolean passes(PeerRef peer) {
    return delegations.passes(peer);
  }

  /**
   * Whether some peers may be behind none of our neighbours just now, because an edge is moving.
   */
  public boolean relinking(Predicate<PeerRef> gone) {
    return selection.underWay(gone);
  }

  public boolean isLeaving(PeerRef peer) {
    return leavers.contains(peer);
  }

  public Exit exit() {
    return exit;
  }

  /** The levels in which this peer has a neighbour, level 0 first. */
  public List<Topology.Level> levels() {
    return tower.levels(table);
  }

  /** Peers that can close the gap if this neighbour goes. They are no edges. */
  public List<PeerRef> sparesBehind(PeerRef neighbor) {
    return tower.sparesBehind(neighbor);
  }

  /** Takes a reference as a hint, which is dropped unless it would be a neighbour. */
  public void suggest(PeerRef peer) {
    consider(peer, false, false);
  }

  Tower tower() {
    return tower;
  }

  private List<PeerRef> wanted(List<PeerRef> sorted) {
    List<PeerRef> byName = topology.wanted(env.name(), sorted);
    Set<PeerRef> upper = tower.links();
    return upper.isEmpty()
        ? byName
        : sorted.stream().filter(peer -> upper.contains(peer) || byName.contains(peer)).toList();
  }

  /** From now on our edges to this peer are reversed, and it cannot become a neighbour. */
  public void learnOfLeave(PeerRef peer, boolean everyoneKnows) {
    if (!peer.equals(env.self()) && leavers.add(peer)) {
      listeners.forEach(listener -> listener.leaving(peer, everyoneKnows));
      if (unlink(peer)) {
        candidates.add(peer, true, false);
        listeners.forEach(listener -> listener.lost(peer, RemovalReason.LEFT, true));
      }
      selectionDue = true;
    }
  }

  private void consider(PeerRef peer, boolean held, boolean answered) {
    if (peer.isService() || table.contains(peer) || peer.equals(env.self())) {
      return;
    }
    if (peer.name().equals(env.name())) {
      listeners.forEach(listener -> listener.nameConflict(peer));
    } else if (candidates.hasRoomFor(1)) {
      candidates.add(peer, held, answered);
      selectionDue = true;
    } else {
      env.count(Count.OVERFLOWS);
    }
  }

  private void onHint(PeerRef from, Hint hint) {
    if (env.shedding()) {
      return;
    }
    PeerRef.allOf(hint.getRefsList()).forEach(this::suggest);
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
    if (candidates.hasRoomFor(refs.size()) && !exit.sealed()) {
      refs.forEach(peer -> hold(peer, peer.equals(from)));
      wire.send(
          from,
          Frame.newBuilder()
              .setDelegateAck(DelegateAck.newBuilder().setToken(delegate.getToken())));
      listeners.forEach(listener -> listener.took(refs));
    }
  }

  private void onAnswered(PeerRef peer) {
    if (leavers.contradicted(peer)) {
      env.count(Count.REPAIRS);
      leavers.remove(peer);
    }
    if (candidates.get(peer) != null) {
      consider(peer, false, true);
    } else if (table.contains(peer)) {
      selection.rejectSameNameAs(peer, table);
    }
  }

  private void onFailed(PeerRef peer) {
    Candidates.Candidate candidate = candidates.remove(peer);
    List<PeerRef> recalled = delegations.recall(peer);
    recalled.stream().filter(ref -> !ref.equals(peer)).forEach(ref -> hold(ref, false));
    protocol.failed(peer);
    boolean wasNeighbor = unlink(peer);
    if (wasNeighbor || !recalled.isEmpty() || (candidate != null && candidate.held())) {
      listeners.forEach(listener -> listener.lost(peer, RemovalReason.FAILED, wasNeighbor));
    }
    selectionDue = true;
  }

  /** Says whether it was a neighbour. */
  private boolean unlink(PeerRef peer) {
    if (!table.contains(peer)) {
      return false;
    }
    adopt(table.all().stream().filter(other -> !other.equals(peer)).toList());
    return true;
  }

  private void adopt(List<PeerRef> neighbors) {
    if (!neighbors.equals(table.all())) {
      NeighborTable before = table;
      table = NeighborTable.of(env.name(), neighbors);
      env.count(Count.NEIGHBOR_CHANGES);

      listeners.forEach(listener -> listener.changed(before, table));
    }
  }

  @Override
  public void tick() {
    delegations.tick();
    protocol.tick();
    if (candidates.isEmpty()
        ? reconsider.restartIfNearlyDue()
        : reconsider.wakeWhenDue().restartIfDue()) {
      leavers.expire();
      selectionDue = true;
    }
  }

  @Override
  public void flush() {
    if (env.shedding() && !table.isEmpty()) {
      for (PeerRef neighbor : table.all()) {
        candidates.add(neighbor, true, false);
        exit.notifyOfLeave(neighbor);
      }
      adopt(List.of());
      selectionDue = true;
    }
    if (selectionDue && nextSelection.wakeWhenDue().isDue()) {
      selectNeighbors();
    }
    if (tower.update(table)) {
      tower.links().forEach(this::suggest);
      selectNeighbors();
      env.wakeIn(0);
    }
    hints.announce(table);
  }

  private void selectNeighbors() {
    selectionDue = false;
    if (env.shedding()) {
      protocol.forward();
    } else {
      adopt(selection.choose(table));
      selection.handOn(table);
    }
    if (candidates.size() > FEW_CANDIDATES) {
      nextSelection.set((candidates.size() - FEW_CANDIDATES) * GAP_PER_CANDIDATE);
    }
    if (!candidates.isEmpty()) {
      reconsider.shortenTo(RECONSIDER);
    }
  }

  /** Exchanges all hints with a neighbour whose view differs from ours. */
  void reconcile(PeerRef neighbor) {
    hints.tellAll(neighbor, table, true);
    tower.repair(neighbor);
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
    var known = new ArrayList<>(table.all());
    known.addAll(tower.sparesBehind(neighbor));
    return topology.wanted(neighbor.name(), NeighborTable.of(env.name(), known).all());
  }

  @Override
  public void scramble(ArbitraryState arbitrary) {
    table = table.mutated(arbitrary);
    selectionDue = arbitrary.flip();

    arbitrary.scramble(
        candidates, delegations, hints, leavers, tower, exit, reconsider, nextSelection);
  }
}
