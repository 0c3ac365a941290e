package dev.diadem.internal.services.leader;

import dev.diadem.internal.discovery.Discovery;
import dev.diadem.internal.identity.PeerRef;
import dev.diadem.internal.identity.Profile;
import dev.diadem.internal.kernel.ArbitraryState;
import dev.diadem.internal.kernel.Change;
import dev.diadem.internal.kernel.Count;
import dev.diadem.internal.kernel.Deadline;
import dev.diadem.internal.kernel.Env;
import dev.diadem.internal.kernel.Layer;
import dev.diadem.internal.overlay.DigestSource;
import dev.diadem.internal.overlay.NeighborTable;
import dev.diadem.internal.overlay.Overlay;
import dev.diadem.internal.overlay.OverlayComponent;
import dev.diadem.internal.ownership.Ownership;
import dev.diadem.internal.services.members.Membership;
import dev.diadem.proto.CandidateUpdate;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * Names the best peer as leader. A newcomer takes a rank behind the leader that it finds, so it
 * unseats nobody unless its priority is higher. This is eventual leadership and not a lock.
 */
public final class Election extends OverlayComponent implements Layer {
  /** While the table keeps changing, its spans say little. */
  private static final long QUIET = 25 * Env.MILLISECOND;

  /**
   * How long a change of leader must hold, so that several withdrawals at once give one new leader.
   */
  private static final long STEADY = 200 * Env.MILLISECOND;

  /** After this we go on with what we have. Longer than it takes to find a crashed neighbour. */
  private static final long LONGEST_WAIT = 5 * Env.SECOND;

  private static final long UNRANKED = -1;

  private final Ownership ownership;
  private final Discovery discovery;
  private final Membership members;
  private final CandidateExchange candidates;
  private final Deadline quiet;
  private final Deadline steady;
  private final Deadline longestWait;
  private long rank = UNRANKED;
  private @Nullable LeaderCandidate leader;

  /** The best candidate since {@code steady} was started. */
  private @Nullable LeaderCandidate contender;

  private boolean changed = true;
  private boolean waiting;

  public Election(Overlay overlay, Discovery discovery, Ownership ownership, Membership members) {
    super(overlay);
    this.discovery = discovery;
    this.ownership = ownership;
    this.members = members;
    this.candidates = new CandidateExchange(overlay, this::ownCandidate);
    this.quiet = Deadline.adaptive(env, QUIET);
    this.steady = new Deadline(env, STEADY);
    this.longestWait = new Deadline(env, LONGEST_WAIT);
  }

  @Override
  public void onTableChanged(NeighborTable before, NeighborTable after) {
    quiet.restart();
    reconsider();
  }

  public void onUpdate(PeerRef from, CandidateUpdate update) {
    candidates.onUpdate(from, update);
    reconsider();
  }

  public DigestSource digests() {
    return candidates.subscriptions();
  }

  public @Nullable Profile leader() {
    return leader == null ? null : leader.peer();
  }

  /** Null while this peer is joining or leaving. */
  public @Nullable LeaderCandidate ownCandidate() {
    return rank < 0 || env.leaving()
        ? null
        : new LeaderCandidate(env.profile(), env.settings().tuning().priority(), rank);
  }

  /** Something that the election depends on has changed. */
  public void reconsider() {
    changed = true;
  }

  @Override
  public void housekeep() {
    candidates.subscriptions().housekeep();
    reconsider();
  }

  @Override
  public void tick() {
    candidates.subscriptions().tick();
    changed |= waiting || (env.leaving() && !env.leaveAnnounced());
  }

  @Override
  public void flush() {
    if (env.leaving()
        && leader != null
        && (env.leaveAnnounced() || leader.peer().name().equals(env.name()))) {
      // Before anyone else hears of it, so that no successor is named while we still lead.
      name(null);
    }
    if (!changed || env.leaveAnnounced()) {
      return;
    }
    changed = false;
    boolean impatient = waiting && longestWait.wakeWhenDue().isDue();
    boolean stillWaiting = true;
    if (quiet.isDue() && overlay.relinking(members::hasDeparted)) {
      // The leader may be behind that very edge.
      quiet.restart();
    }
    if (quiet.wakeWhenDue().isDue() || impatient) {
      int mostUnanswered = impatient ? Integer.MAX_VALUE : 0;
      stillWaiting = !decide(mostUnanswered);
      stillWaiting |= candidates.publish(mostUnanswered);
    }
    if (stillWaiting && !waiting) {
      longestWait.restart();
    }
    waiting = stillWaiting;
  }

  /** Says whether the leader that it names is the best candidate. */
  private boolean decide(int mostUnanswered) {
    boolean alone = overlay.table().isEmpty();
    CandidateExchange.Tally tally = candidates.tally();
    if (tally.unanswered() > mostUnanswered) {
      return false;
    }
    if (rank < 0 && !(alone && ownership.range() == null && discovery.expectsPeers())) {
      rank =
          tally.best() == null
              ? 0
              : Math.max(0, Math.min(tally.best().rank(), Long.MAX_VALUE - 1)) + 1;
    } else if (rank > Integer.MAX_VALUE && Objects.equals(tally.best(), ownCandidate())) {
      // Only corruption gives such a rank, and it could leave newcomers no room behind us.
      env.count(Count.REPAIRS);
      rank = 0;
    }
    LeaderCandidate best =
        LeaderCandidate.beats(tally.best(), ownCandidate()) || rank < 0
            ? tally.best()
            : ownCandidate();
    if (!Objects.equals(best, contender)) {
      contender = best;
      steady.set(
          alone || (best != null && leader != null && !LeaderCandidate.beats(leader, best))
              ? 0
              : STEADY);
    }
    if (!Objects.equals(best, leader) && steady.wakeWhenDue().isDue()) {
      name(best);
    }
    return Objects.equals(best, leader);
  }

  private void name(@Nullable LeaderCandidate next) {
    PeerRef before = leader == null ? null : leader.peer().ref();
    leader = next;
    if (!Objects.equals(before, next == null ? null : next.peer().ref())) {
      env.count(Count.LEADER_CHANGES);
      env.host().publish(new Change.LeaderChanged(leader()));
    }
  }

  @Override
  public void scramble(ArbitraryState arbitrary) {
    rank = arbitrary.anyLong();
    leader = LeaderCandidate.ghost(arbitrary);
    contender = LeaderCandidate.ghost(arbitrary);
    changed = arbitrary.flip();
    waiting = arbitrary.flip();
    arbitrary.scramble(candidates, quiet, steady, longestWait);
  }
}
