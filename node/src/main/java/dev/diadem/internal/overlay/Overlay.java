package dev.diadem.internal.overlay;

import dev.diadem.internal.failure.FailureDetector;
import dev.diadem.internal.identity.Level;
import dev.diadem.internal.identity.PeerRef;
import dev.diadem.internal.kernel.Count;
import dev.diadem.internal.kernel.Deadline;
import dev.diadem.internal.kernel.Env;
import dev.diadem.internal.kernel.Layer;
import dev.diadem.internal.kernel.NotState;
import dev.diadem.internal.kernel.RemovalReason;
import dev.diadem.internal.link.Links;
import dev.diadem.internal.overlay.Candidates.Candidate;
import dev.diadem.internal.path.Paths;
import dev.diadem.internal.wire.Wire;
import dev.diadem.proto.Delegate;
import dev.diadem.proto.DelegateAck;
import dev.diadem.proto.Frame;
import dev.diadem.proto.Hint;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.function.Predicate;

/**
 * This peer's part of the overlay: every reference that it holds, and the events that add or remove
 * one. What becomes of them is decided by {@link NeighborSelection}, or for a leaver by the {@link
 * DepartureRules}.
 */
public final class Overlay implements Layer, FailureDetector.Listener {

  /**
   * Selection looks at every candidate, so the more there are, the more changes it takes at once.
   */
  private static final long GAP_PER_CANDIDATE = Env.MILLISECOND / 2;

  private static final int FEW_CANDIDATES = 4;
  private static final long LONGEST_GAP = 6 * Env.MILLISECOND;
  private static final long RECONSIDER = 100 * Env.MILLISECOND;

  /** Who told us of a leave. */
  public enum LeaveSource {
    /** Its datagram was marked. */
    LEAVER,
    /** A bootstrap service, which tells every peer. */
    SERVICE
  }

  /** Told what happens to the overlay. */
  public interface Listener {
    default void onTableChanged(NeighborTable before, NeighborTable after) {}

    /** A neighbour is leaving, or the peer of any edge was found dead. */
    default void onEdgeLost(PeerRef peer, RemovalReason reason) {}

    /** Follows {@link #onEdgeLost} if the peer was a neighbour. */
    default void onNeighborLost(PeerRef peer, RemovalReason reason) {}

    /** A peer is leaving. If it is a neighbour, it is still in the table. */
    default void onLeaving(PeerRef peer, LeaveSource source) {}

    /** We have confirmed a delegation, so its sender will drop these edges. */
    default void onDelegated(List<PeerRef> refs) {}

    /** Somebody named another process with our name. */
    default void onNameConflict(PeerRef peer) {}
  }

  final Env env;
  final Wire wire;
  final Paths paths;
  final Links links;
  final FailureDetector detector;

  private final Topology topology;
  private final Candidates candidates = new Candidates();
  private final PendingDelegations delegations;
  private final AcceptedDelegations accepted;
  private final RecentVerdicts verdicts;
  private final Hints hints;
  private final NeighborSelection selection;
  private final Tower tower;
  private final DepartureRules departure;
  private final Deadline reconsider;
  private final Deadline nextSelection;

  private NeighborTable table;
  private boolean selectionDue;

  @NotState(NotState.Reason.CONFIGURATION)
  private final List<Listener> listeners = new ArrayList<>();

  public Overlay(
      Env env,
      Paths paths,
      Links links,
      FailureDetector detector,
      Topology topology,
      DepartureRules departure) {
    this.departure = departure;
    this.env = env;
    this.paths = paths;
    this.wire = paths.wire();
    this.links = links;
    this.detector = detector;
    this.topology = topology;
    this.delegations = new PendingDelegations(this);
    this.accepted = new AcceptedDelegations(env);
    this.verdicts = new RecentVerdicts(env);
    this.hints = new Hints(this);
    this.selection = new NeighborSelection(this, hints);
    this.tower = topology.tower(this);
    this.reconsider = new Deadline(env, Env.SECOND);
    this.nextSelection = new Deadline(env, LONGEST_GAP);
    this.table = NeighborTable.of(env.name(), List.of());
    detector.listen(this);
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
  public void hold(PeerRef peer, Evidence evidence) {
    if (admits(peer)) {
      candidates.addEdge(peer, evidence);
    }
  }

  /** Takes a reference as a hint, which is dropped unless it would be a neighbour. */
  public void suggest(PeerRef peer) {
    suggest(peer, Evidence.HEARSAY);
  }

  private void suggest(PeerRef peer, Evidence evidence) {
    if (admits(peer)) {
      candidates.addHint(peer, evidence);
    }
  }

  private boolean admits(PeerRef peer) {
    if (peer.isService() || table.contains(peer) || peer.equals(env.self())) {
      return false;
    }
    if (peer.name().equals(env.name())) {
      listeners.forEach(listener -> listener.onNameConflict(peer));
      return false;
    }
    if (!candidates.hasRoomFor(1)) {
      env.count(Count.OVERFLOWS);
      return false;
    }
    selectionDue = true;
    return true;
  }

  /** Every peer that this one has an edge to. Hints are not edges. */
  public Set<PeerRef> edges() {
    var edges = new LinkedHashSet<>(table.all());
    for (Candidate candidate : candidates.snapshot()) {
      if (candidate.held()) {
        edges.add(candidate.peer());
      }
    }
    delegations.collectEdges(edges);
    edges.addAll(departure.keptEdges());
    edges.remove(env.self());
    return edges;
  }

  /**
   * Whether some peers may be behind none of our neighbours just now, because an edge is moving.
   */
  public boolean relinking(Predicate<PeerRef> gone) {
    return selection.underWay(gone);
  }

  public boolean isLeaving(PeerRef peer) {
    return departure.isLeaving(peer);
  }

  /** The levels in which this peer has a neighbour, level 0 first. */
  public List<Level> levels() {
    return tower.levels(table);
  }

  /** Peers that can close the gap if this neighbour goes. They are no edges. */
  public List<PeerRef> sparesBehind(PeerRef neighbor) {
    return tower.sparesBehind(neighbor);
  }

  public Candidates candidates() {
    return candidates;
  }

  public PendingDelegations delegations() {
    return delegations;
  }

  public Tower tower() {
    return tower;
  }

  /** Takes a leaver out of the table. The edge stays until neighbour selection has reversed it. */
  public void exclude(PeerRef leaver, LeaveSource source) {
    listeners.forEach(listener -> listener.onLeaving(leaver, source));
    if (table.contains(leaver)) {
      candidates.addEdge(leaver, Evidence.HEARSAY);
      unlink(leaver, RemovalReason.LEFT);
    }
    selectionDue = true;
  }

  /** Empties the table, and keeps an edge to each former neighbour as a candidate. */
  public void demoteNeighbors() {
    table.all().forEach(neighbor -> candidates.addEdge(neighbor, Evidence.HEARSAY));
    adopt(List.of());
    selectionDue = true;
  }

  public void onHint(PeerRef from, Hint hint) {
    if (env.leaveAnnounced()) {
      return;
    }
    for (PeerRef peer : PeerRef.allOf(hint.getRefsList())) {
      if (!verdicts.contains(peer)) {
        suggest(peer);
      }
    }
    if (hint.getIntroduce()) {
      // The sender keeps its edge to us, so this is a copy like the others.
      suggest(from, Evidence.FIRST_HAND);
    }
    if (hint.getReply()) {
      hints.tellAll(from, table);
    }
  }

  public void onDelegate(PeerRef from, Delegate delegate) {
    List<PeerRef> refs = PeerRef.allOf(delegate.getRefsList());
    if (candidates.hasRoomFor(refs.size()) && departure.acceptsReferences()) {

      wire.send(
          from,
          Frame.newBuilder()
              .setDelegateAck(DelegateAck.newBuilder().setToken(delegate.getToken())));
      if (accepted.add(from, delegate.getSeries(), refs)) {
        refs.forEach(
            peer -> hold(peer, peer.equals(from) ? Evidence.FIRST_HAND : Evidence.HEARSAY));
        listeners.forEach(listener -> listener.onDelegated(refs));
      }
    }
  }

  @Override
  public void onAnswered(PeerRef peer) {
    if (candidates.contains(peer)) {
      suggest(peer, Evidence.FIRST_HAND);
    } else if (table.contains(peer)) {
      selection.rejectSameNameAs(peer, table);
    }
  }

  @Override
  public void onFailed(PeerRef peer) {
    verdicts.add(peer);
    Candidate candidate = candidates.remove(peer);
    List<PeerRef> recalled = delegations.recall(peer);
    recalled.stream().filter(ref -> !ref.equals(peer)).forEach(ref -> hold(ref, Evidence.HEARSAY));
    if (table.contains(peer)) {
      unlink(peer, RemovalReason.FAILED);
    } else if (!recalled.isEmpty() || (candidate != null && candidate.held())) {
      listeners.forEach(listener -> listener.onEdgeLost(peer, RemovalReason.FAILED));
    }
    selectionDue = true;
  }

  private void unlink(PeerRef neighbor, RemovalReason reason) {
    adopt(table.all().stream().filter(other -> !other.equals(neighbor)).toList());
    listeners.forEach(listener -> listener.onEdgeLost(neighbor, reason));
    listeners.forEach(listener -> listener.onNeighborLost(neighbor, reason));
  }

  private void adopt(List<PeerRef> neighbors) {
    if (!neighbors.equals(table.all())) {
      NeighborTable before = table;
      table = NeighborTable.of(env.name(), neighbors);
      env.count(Count.NEIGHBOR_CHANGES);
      listeners.forEach(listener -> listener.onTableChanged(before, table));
    }
  }

  @Override
  @SuppressWarnings("ReferenceEquality") // A sound table is returned as it is.
  public void housekeep() {
    NeighborTable repaired = table.repaired();
    if (repaired != table) {
      env.count(Count.REPAIRS);
      table = repaired;
      selectionDue = true;
    }
    accepted.expire();
    verdicts.expire();
  }

  @Override
  public void tick() {
    delegations.tick();
    if (candidates.isEmpty()
        ? reconsider.restartIfNearlyDue()
        : reconsider.wakeWhenDue().restartIfDue()) {
      selectionDue = true;
    }
  }

  @Override
  public void flush() {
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
    if (env.leaveAnnounced()) {
      departure.shedCandidates();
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
    hints.exchangeAll(neighbor, table);
    tower.repair(neighbor);
  }

  public List<PeerRef> neighbors() {
    return table.all();
  }

  /** The peers that we know of and that should be this neighbour's neighbours. */
  public List<PeerRef> sharedWith(PeerRef neighbor) {
    var known = new ArrayList<>(table.all());
    known.addAll(tower.sparesBehind(neighbor));
    return topology.wanted(neighbor.name(), NeighborTable.of(env.name(), known).all());
  }
}
