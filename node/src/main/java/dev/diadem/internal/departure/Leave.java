package dev.diadem.internal.departure;

import static dev.diadem.internal.departure.LeavePhase.DROPPING_LAST_EDGES;
import static dev.diadem.internal.departure.LeavePhase.RELEASING_LEASES;
import static dev.diadem.internal.departure.LeavePhase.RELEASING_RANGE;
import static dev.diadem.internal.departure.LeavePhase.SHEDDING_EDGES;
import static dev.diadem.internal.departure.LeavePhase.STAYING;

import dev.diadem.internal.discovery.BootstrapLeases;
import dev.diadem.internal.identity.PeerRef;
import dev.diadem.internal.kernel.Change;
import dev.diadem.internal.kernel.Count;
import dev.diadem.internal.kernel.Deadline;
import dev.diadem.internal.kernel.Env;
import dev.diadem.internal.kernel.Layer;
import dev.diadem.internal.kernel.NotState;
import dev.diadem.internal.overlay.Overlay;
import dev.diadem.internal.overlay.OverlayComponent;
import dev.diadem.internal.ownership.Ownership;
import dev.diadem.proto.LeaveNotice;
import dev.diadem.proto.Message;
import java.util.LinkedHashSet;
import java.util.Set;

/** This peer's own leave: moves it through the {@link LeavePhase}s, and ends it at the timeout. */
public final class Leave extends OverlayComponent implements Layer {
  /** How long to wait for services to confirm the end of a lease. */
  private static final long RELEASE_TIMEOUT = 500 * Env.MILLISECOND;

  /** What a leave asks of routing and messaging, which are above it. */
  public interface PendingWork {
    /**
     * Whether a request is passing through, or the application has yet to take a message that this
     * peer accepted.
     */
    boolean isBusy();

    /** Whether calls of our own have yet to set out, for which they need the neighbours. */
    boolean hasQueuedCalls();
  }

  private final Ownership ownership;
  private final BootstrapLeases leases;
  private final PendingWork work;
  private final DepartureProtocol protocol;
  private final Oracle oracle;

  @NotState(NotState.Reason.CONFIGURATION)
  private final long timeout;

  private final Deadline releaseEnds;

  /** Former neighbours that may not have heard of the leave yet. */
  private final Set<PeerRef> unnotified = new LinkedHashSet<>();

  private LeavePhase phase = STAYING;

  /** When the operator asked this peer to leave, or -1. */
  @NotState(NotState.Reason.INPUT)
  private long askedAt = -1;

  public Leave(Overlay overlay, Ownership ownership, BootstrapLeases leases, PendingWork work) {
    super(overlay);
    this.ownership = ownership;
    this.leases = leases;
    this.work = work;
    this.protocol =
        overlay.topology().leavesInPlace(env.settings().tuning().departure())
            ? new InPlaceDeparture(overlay)
            : new AnchorDeparture(overlay);
    this.oracle = new Oracle(overlay, leases, protocol);
    this.timeout = env.settings().tuning().leaveTimeout().toNanos();
    this.releaseEnds = new Deadline(env, RELEASE_TIMEOUT);
  }

  public void start() {
    if (askedAt < 0) {
      askedAt = env.now();
      phase = RELEASING_RANGE;
      env.wakeIn(0);
    }
  }

  /** Only the operator decides between staying and leaving, whatever the stored phase says. */
  public LeavePhase phase() {
    return askedAt < 0 ? STAYING : phase == STAYING ? RELEASING_RANGE : phase;
  }

  public DepartureProtocol protocol() {
    return protocol;
  }

  public Oracle oracle() {
    return oracle;
  }

  /** The phase to be in now, given the one that the peer is in. */
  private LeavePhase next(LeavePhase present) {
    return switch (present) {
      case STAYING, RELEASING_LEASES -> present;
      case RELEASING_RANGE -> rangeIsReleasedOrOverdue() ? SHEDDING_EDGES : present;
      case SHEDDING_EDGES -> oracleAgrees() ? DROPPING_LAST_EDGES : present;
      case DROPPING_LAST_EDGES -> protocol.finish() ? RELEASING_LEASES : present;
    };
  }

  @Override
  public void tick() {
    protocol.tick();
  }

  @Override
  public void flush() {
    phase = phase();
    if (!phase.hasReached(SHEDDING_EDGES)) {
      oracle.withdraw();
    }
    for (LeavePhase next = next(phase); next != phase; next = next(phase)) {
      phase = next;
      releaseEnds.restart();
      env.wakeIn(0);
    }
    if (phase.hasReached(SHEDDING_EDGES) && !overlay.table().isEmpty()) {
      notifyNeighbors();
    }
    if (phase != STAYING) {
      exitIfDone();
    }
  }

  private boolean rangeIsReleasedOrOverdue() {
    if (ownership.released() && !work.hasQueuedCalls()) {
      return true;
    }
    boolean overdue = hasLasted(Math.min(Ownership.DEADLINE, timeout / 2));
    env.count(Count.HANDOVER_EXPIRIES, overdue && !ownership.released() ? 1 : 0);
    // The range may be released later in this very step.
    env.wakeIn(5 * Env.MILLISECOND);
    return overdue;
  }

  private void notifyNeighbors() {
    for (PeerRef neighbor : overlay.neighbors()) {
      unnotified.add(neighbor);
      links.send(neighbor, Message.newBuilder().setLeaveNotice(LeaveNotice.getDefaultInstance()));
    }
    overlay.demoteNeighbors();
  }

  /** It is asked once only the edges are left that the protocol keeps, and everyone knows why. */
  private boolean oracleAgrees() {
    unnotified.removeIf(peer -> links.idle(peer) || overlay.isLeaving(peer));
    if (!overlay.table().isEmpty() || !unnotified.isEmpty() || !protocol.done()) {
      oracle.withdraw();
      return false;
    }
    return oracle.agrees() && !work.isBusy();
  }

  /**
   * At the timeout the peer exits from any phase, having begun to release its leases just before.
   */
  private void exitIfDone() {
    boolean agreed = phase == RELEASING_LEASES;
    if (hasLasted(timeout - RELEASE_TIMEOUT / 2) || agreed) {
      boolean released = leases.release();
      if (hasLasted(timeout)
          || (agreed && !work.isBusy() && (released || releaseEnds.wakeWhenDue().isDue()))) {
        env.host().publish(new Change.Left(agreed));
      }
    }
  }

  /** Whether the leave has taken this long. If not, books a step for then. */
  private boolean hasLasted(long duration) {
    long left = duration - env.since(askedAt);
    env.wakeIn(left > 0 ? left : Long.MAX_VALUE);
    return left <= 0;
  }
}
