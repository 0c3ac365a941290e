package dev.diadem.internal.services.leader;

import dev.diadem.internal.identity.PeerRef;
import dev.diadem.internal.kernel.Deadline;
import dev.diadem.internal.kernel.Env;
import org.jspecify.annotations.Nullable;

/**
 * This peer's rank in the election, where lower is better. It is all that keeps a leader in place,
 * since peers of every release compare priority, rank and name alone. From the best to the worst:
 *
 * <ol>
 *   <li>A leader has the size of its part of the cluster, negated, or -1 until it knows that.
 *   <li>A leader that has just lost touch has 0. It goes on leading unless it has been replaced.
 *   <li>A follower is one behind the best candidate that it found, and at 1 at best. One that has
 *       resigned is behind all of them.
 *   <li>An outsider is alone, new or back from an absence, and so beats nobody who stayed.
 * </ol>
 */
final class Rank {
  private static final long UNRANKED = Long.MAX_VALUE;
  private static final long NEW_LEADER = -1;
  private static final long LEADER_OUT_OF_TOUCH = 0;

  /** The outsiders. Their order decides only between two that find nobody else. */
  private static final long LEADER_LEFT_ALONE = 1 << 30;

  private static final long FOLLOWER_OUT_OF_TOUCH = LEADER_LEFT_ALONE + 1;
  private static final long WOKEN_LEADER = LEADER_LEFT_ALONE + 2;
  private static final long FOUNDER = LEADER_LEFT_ALONE + 3;
  private static final long NEWCOMER = LEADER_LEFT_ALONE + 4;

  /** After an absence, time enough to hear of a leader that has taken over. */
  private static final long PROBATION = 5 * Env.SECOND;

  /** Longer than it takes to find every neighbour dead, and to link up with those behind them. */
  private static final long ALONE_AFTER = 8 * Env.SECOND;

  /**
   * News that an outsider has become a follower must not overtake the news of the leader that it
   * follows.
   */
  private static final long NEWS_TIME = 3 * Env.SECOND;

  private final Env env;
  private final Reinstatement reinstatement;
  private final Deadline probation;
  private final Deadline alone;
  private final Deadline leaderKnown;
  private long value = UNRANKED;

  Rank(Env env, Reinstatement reinstatement) {
    this.env = env;
    this.reinstatement = reinstatement;
    this.probation = new Deadline(env, PROBATION);
    this.leaderKnown = new Deadline(env, NEWS_TIME);
    this.alone = new Deadline(env, ALONE_AFTER);
  }

  boolean exists() {
    return value != UNRANKED;
  }

  long value() {
    return value;
  }

  static boolean isOutsider(long rank) {
    return rank >= LEADER_LEFT_ALONE;
  }

  /** Whether a peer with this rank takes itself for the leader of others. */
  static boolean isInOffice(long rank) {
    return rank <= NEW_LEADER;
  }

  /** Takes the first rank, given the best candidate that we have found. */
  void enter(@Nullable LeaderCandidate best) {
    value = best == null ? FOUNDER : behind(best);
  }

  /** Another candidate is better than we are. */
  void follow(LeaderCandidate best) {
    if (isOutsider(best.rank())) {
      leaderKnown.restart();
      value = value <= LEADER_OUT_OF_TOUCH ? 1 : value;
    } else if (value <= LEADER_OUT_OF_TOUCH || (isOutsider(value) && leaderKnown.isDue())) {
      value = behind(best);
    }
  }

  private static long behind(LeaderCandidate best) {
    long rank = Math.max(0, Math.min(best.rank(), UNRANKED - 2)) + 1;
    return isOutsider(rank) ? Math.max(NEWCOMER, rank) : rank;
  }

  /**
   * We lead, and are in touch with others.
   *
   * @param size of our part of the cluster, or 0 while that is not known
   */
  void lead(int size) {
    alone.restart();
    if (!probation.isDue()) {
      reinstatement.forget();
    } else if (value != LEADER_OUT_OF_TOUCH || reinstatement.isUnopposed()) {
      value = Math.min(NEW_LEADER, -(long) size);
    }
  }

  /**
   * We have led, and step behind our successor and the other followers.
   *
   * @param last the worst rank among those
   */
  void resign(LeaderCandidate successor, long last) {
    value = Math.max(behind(successor), Math.min(last, LEADER_LEFT_ALONE - 2) + 1);
    leaderKnown.restart();
  }

  /** Our last neighbour has failed, or we hear nobody. */
  void loseTouch() {
    reinstatement.forget();
    if (value < LEADER_OUT_OF_TOUCH) {
      value = LEADER_OUT_OF_TOUCH;
      alone.restart();
    } else if (value == LEADER_OUT_OF_TOUCH) {
      value = alone.isDue() ? LEADER_LEFT_ALONE : value;
    } else if (!isOutsider(value)) {
      value = FOLLOWER_OUT_OF_TOUCH;
    }
    // One who has never had a neighbour has nothing to catch up on.
    if (value < FOUNDER) {
      probation.restart();
    }
  }

  /**
   * We were paused for so long that the others have gone on without us. We had named this leader.
   */
  void wake(@Nullable PeerRef named) {
    if (exists() && value != FOUNDER) {
      value = env.self().equals(named) ? WOKEN_LEADER : NEWCOMER;
      probation.restart();
    }
  }
}
