package dev.diadem.internal.services.leader;

import static java.util.Objects.requireNonNull;

import dev.diadem.internal.discovery.Discovery;
import dev.diadem.internal.failure.Absence;
import dev.diadem.internal.identity.PeerRef;
import dev.diadem.internal.identity.Profile;
import dev.diadem.internal.kernel.Change;
import dev.diadem.internal.kernel.Count;
import dev.diadem.internal.kernel.Deadline;
import dev.diadem.internal.kernel.Env;
import dev.diadem.internal.kernel.Layer;
import dev.diadem.internal.kernel.RemovalReason;
import dev.diadem.internal.overlay.DigestSource;
import dev.diadem.internal.overlay.Evidence;
import dev.diadem.internal.overlay.NeighborTable;
import dev.diadem.internal.overlay.Overlay;
import dev.diadem.internal.overlay.OverlayComponent;
import dev.diadem.internal.ownership.Ownership;
import dev.diadem.internal.services.members.Membership;
import dev.diadem.internal.services.messaging.Following;
import dev.diadem.internal.services.messaging.Messaging;
import dev.diadem.proto.CandidateUpdate;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * Names the best peer as leader. Each peer chooses its own {@link Rank} so that a leader stays in
 * place. This is eventual leadership and not a lock.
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

  /**
   * We may never have talked to the leader, so its round trip is unknown, and a relay may be
   * needed.
   */
  private static final long FIRST_ANSWER = 1200 * Env.MILLISECOND;

  /** How long a leader that still answers is kept, although no neighbour offers it any more. */
  private static final long LONGEST_HOLD = 2 * Env.SECOND;

  /** Likewise for one that says that it still leads. */
  private static final long LONGEST_HOLD_IN_OFFICE = 30 * Env.SECOND;

  private final Ownership ownership;
  private final Discovery discovery;
  private final Membership members;
  private final CandidateExchange candidates;
  private final Rank rank;
  private final PartSize partSize;
  private final Quorum quorum;
  private final Promise promise;
  private final Deadline hold;
  private final Deadline holdInOffice;
  private final Deadline nextMerge;
  private final Deadline quiet;
  private final Deadline steady;
  private final Deadline longestWait;

  /** Who is elected. Users are told only if the {@link Quorum} allows it. */
  private @Nullable LeaderCandidate leader;

  private @Nullable PeerRef announced;

  /** The best candidate since {@code steady} was started. */
  private @Nullable LeaderCandidate contender;

  /** What the leader said when it last answered a probe. */
  private boolean stillLeads;

  /** The leader has told us that we are next. */
  private boolean leaderResigned;

  /** As of the last housekeeping. */
  private boolean namedThoughDeparted;

  private boolean changed = true;
  private boolean waiting;

  public Election(
      Overlay overlay,
      Discovery discovery,
      Ownership ownership,
      Membership members,
      Messaging messaging) {
    super(overlay);
    this.discovery = discovery;
    this.ownership = ownership;
    this.members = members;
    this.candidates = new CandidateExchange(overlay, this::ownCandidate);
    this.rank = new Rank(env, new Reinstatement(env, messaging, this::reconsider));
    this.partSize = new PartSize(env, members, messaging);
    this.quorum = new Quorum(env, members, messaging);
    this.promise = new Promise(env);
    this.hold = new Deadline(env, LONGEST_HOLD);
    this.holdInOffice = new Deadline(env, LONGEST_HOLD_IN_OFFICE);
    this.nextMerge = Deadline.adaptive(env, LONGEST_HOLD);
    this.quiet = Deadline.adaptive(env, QUIET);
    this.steady = new Deadline(env, STEADY);
    this.longestWait = Deadline.adaptive(env, LONGEST_WAIT);
  }

  @Override
  public void onTableChanged(NeighborTable before, NeighborTable after) {
    if (Rank.isInOffice(rank.value())) {
      detector.keepAnswersOf(before.all());
    }
    quiet.restart();
    partSize.countSoon();
    reconsider();
  }

  /** Passing on a leader that has gone meanwhile would unseat the one that took over. */
  @Override
  public void onAbsence(Absence absence) {
    if (env.leaveAnnounced()) {
      return;
    }
    if (absence == Absence.PAUSED) {
      rank.wake(leader == null ? null : leader.peer().ref());
      if (leads() && !overlay.table().isEmpty()) {
        name(null);
      }
    } else {
      rank.loseTouch();
    }
    quorum.releaseLease();
    candidates.forget();
    reconsider();
  }

  @Override
  public void onNeighborLost(PeerRef peer, RemovalReason reason) {
    if (reason == RemovalReason.FAILED && overlay.table().isEmpty()) {
      rank.loseTouch();
    }
  }

  @Override
  public void onAnswered(PeerRef peer) {
    doubtThatItLeads(peer);
  }

  @Override
  public void onFailed(PeerRef peer) {
    doubtThatItLeads(peer);
  }

  private void doubtThatItLeads(PeerRef peer) {
    stillLeads &= leader == null || !leader.peer().ref().equals(peer);
  }

  /** If no neighbour has offered it for long, no edge may be left that leads to it. */
  @Override
  public void onLeads(PeerRef peer) {
    if (leader != null && leader.peer().ref().equals(peer)) {
      stillLeads = true;
      if (hold.isDue() && !isSamePeer(contender, leader) && nextMerge.restartIfDue()) {
        discovery.contacts().merge(peer, Evidence.FIRST_HAND);
      }
    }
  }

  private boolean leads() {
    return leader != null && leader.peer().name().equals(env.name());
  }

  public void onUpdate(PeerRef from, CandidateUpdate update) {
    if (update.hasAsk()) {
      quorum.compareWith(from, update.getMinMembers());
    }
    leaderResigned |= update.getResigned() && leader != null && leader.peer().ref().equals(from);
    candidates.onUpdate(from, update);
    reconsider();
  }

  public DigestSource digests() {
    return candidates.subscriptions();
  }

  /** The leader as users see it. */
  public @Nullable Profile leader() {
    if (leader == null || !quorum.isRequired()) {
      return elected();
    }
    boolean mayLead = leads() ? quorum.holdsLease() : !promise.excludes(leader.peer().ref());
    return mayLead && quorum.hasEnoughMembers() ? leader.peer() : null;
  }

  /** From this time on, {@link #leader} is wrong even if no step has said so, as after a pause. */
  public long leaderValidUntil() {
    return leads() ? quorum.leaseEnds() : Long.MAX_VALUE;
  }

  /** See {@link Following.Voter}. */
  public Following.Stance stanceOn(PeerRef counter, Following.Purpose purpose, long sentAt) {
    if (purpose == Following.Purpose.RELEASE) {
      promise.release(counter, sentAt);
      return Following.Stance.FOLLOWS;
    }
    if (leader != null && !leader.peer().ref().equals(counter)) {
      return Following.Stance.OPPOSED;
    }
    if (leader == null || (purpose == Following.Purpose.LEASE && promise.excludes(counter))) {
      return Following.Stance.UNDECIDED;
    }
    if (purpose == Following.Purpose.LEASE) {
      promise.give(counter, sentAt);
    }
    return Following.Stance.FOLLOWS;
  }

  /** The one that would lead without {@code --min-members}. */
  public @Nullable Profile elected() {
    return leader == null ? null : leader.peer();
  }

  /** What a legal cluster agrees on. One that is too small to name a leader is still legal. */
  public @Nullable Profile agreedLeader() {
    return quorum.hasEnoughMembers() ? leader() : elected();
  }

  /** Whether we are new or back from an absence, and no neighbour has named its candidate yet. */
  public boolean isUninformedOutsider() {
    return Rank.isOutsider(rank.value())
        && candidates.tally().unanswered() >= overlay.neighbors().size();
  }

  /** Our rank if we are a follower, and otherwise 0. */
  public long followerRank() {
    return Rank.isOutsider(rank.value()) ? 0 : Math.max(0, rank.value());
  }

  /**
   * Steps behind the others of our priority, if we lead and there are any.
   *
   * @param lastRank the greatest {@link #followerRank} among them
   */
  public Resignation resign(long lastRank) {
    if (!leads()) {
      return Resignation.NOT_LEADING;
    }
    LeaderCandidate successor = candidates.tallyOfOthers().best();
    if (successor == null || successor.priority() < env.settings().tuning().priority()) {
      return Resignation.NO_SUCCESSOR;
    }
    env.count(Count.RESIGNATIONS);
    rank.resign(successor, lastRank);
    partSize.forget();
    name(null);
    candidates.tellOfResignation(successor.peer().ref());
    reconsider();
    return Resignation.DONE;
  }

  /** Null while this peer is joining or leaving. */
  public @Nullable LeaderCandidate ownCandidate() {
    return !rank.exists() || env.leaving()
        ? null
        : new LeaderCandidate(env.profile(), env.settings().tuning().priority(), rank.value());
  }

  /** Something that the election depends on has changed. */
  public void reconsider() {
    changed = true;
  }

  @Override
  public void housekeep() {
    candidates.subscriptions().housekeep();
    checkDeparture();
    leaderResigned &= !isSamePeer(contender, leader);
    quorum.checkSize();
    reconsider();
  }

  /** A departure that outlasts the leader's offers may be false, and an answer revokes it. */
  private void checkDeparture() {
    PeerRef departed =
        leader != null && members.hasDeparted(leader.peer().ref()) ? leader.peer().ref() : null;
    if (departed != null && namedThoughDeparted) {
      detector.probe(departed);
    }
    namedThoughDeparted = departed != null;
  }

  @Override
  public void tick() {
    candidates.subscriptions().tick();
    changed |= waiting || (env.leaving() && !env.leaveAnnounced());
  }

  @Override
  public void flush() {
    if (env.leaving() && leader != null && (env.leaveAnnounced() || leads())) {
      // Before anyone else hears of it, so that no successor is named while we still lead.
      name(null);
    }
    if (Rank.isInOffice(rank.value()) && detector.isUnanswered()) {
      onAbsence(Absence.OUT_OF_TOUCH);
    }
    if (changed && !env.leaveAnnounced()) {
      elect();
    }
    if (quorum.isRequired()) {
      if (leads() && quorum.hasEnoughMembers()) {
        quorum.keepLease();
      } else {
        quorum.releaseLease();
      }
      announce();
    }
  }

  private void elect() {
    changed = false;
    if (detector.outOfTouch()) {
      rank.loseTouch();
    }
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
    if (!rank.exists() && !(alone && ownership.range() == null && discovery.expectsPeers())) {
      rank.enter(tally.best());
    }
    LeaderCandidate own = ownCandidate();
    LeaderCandidate best =
        own == null || LeaderCandidate.beats(tally.best(), own) ? tally.best() : own;
    boolean worse =
        leader != null && !isSamePeer(best, leader) && LeaderCandidate.beats(leader, best);
    if (!isSamePeer(best, contender)) {
      steady.set((leader == null ? alone : !worse) ? 0 : STEADY);
      hold.restart();
      holdInOffice.restart();
    }
    contender = best;
    if (isSamePeer(best, leader)
        || (steady.wakeWhenDue().isDue()
            && (!worse || mayReplaceLeaderWith(best, tally.unanswered())))) {
      name(best);
    }
    if (!isSamePeer(best, leader)) {
      return false;
    }
    if (tally.unanswered() < overlay.neighbors().size()) {
      adjustRank();
    }
    return true;
  }

  private static boolean isSamePeer(
      @Nullable LeaderCandidate one, @Nullable LeaderCandidate other) {
    return (one == null || other == null)
        ? (one == null && other == null)
        : one.peer().ref().equals(other.peer().ref());
  }

  /**
   * While edges move, the leader may be behind none of our neighbours. So we ask it first, and keep
   * it while it answers and some neighbour has yet to, or it says that it leads.
   */
  private boolean mayReplaceLeaderWith(@Nullable LeaderCandidate best, int unanswered) {
    PeerRef old = requireNonNull(leader).peer().ref();
    if (leads()
        || leaderResigned
        || members.hasDeparted(old)
        || overlay.isLeaving(old)
        || detector.isSilentFor(old, FIRST_ANSWER)
        || (hold.isDue() && unanswered == 0 && (!stillLeads || holdInOffice.isDue()))
        || (best != null && Rank.isInOffice(best.rank()))) {
      return true;
    }
    detector.probe(old);
    steady.set(STEADY / 2);
    return false;
  }

  /** Only once a neighbour has answered: one that does not may have given us up. */
  private void adjustRank() {
    if (leads() && !detector.outOfTouch()) {
      rank.lead(partSize.get());
      return;
    }
    partSize.forget();
    if (leader != null
        && !leads()
        && !detector.outOfTouch()
        && !members.hasDeparted(leader.peer().ref())) {
      rank.follow(leader);
    }
  }

  private void name(@Nullable LeaderCandidate next) {
    leaderResigned &= isSamePeer(next, leader);
    leader = next;
    announce();
  }

  private void announce() {
    Profile shown = leader();
    PeerRef ref = shown == null ? null : shown.ref();
    if (!Objects.equals(announced, ref)) {
      announced = ref;
      env.count(Count.LEADER_CHANGES);
      env.host().publish(new Change.LeaderChanged(shown));
    }
  }
}
