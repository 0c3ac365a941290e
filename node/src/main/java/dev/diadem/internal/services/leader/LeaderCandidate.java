package dev.diadem.internal.services.leader;

import dev.diadem.internal.identity.Digests;
import dev.diadem.internal.identity.Profile;
import dev.diadem.proto.CandidateUpdate;
import org.jspecify.annotations.Nullable;

/**
 * A peer's standing in the election. The highest priority wins, then the lowest rank, then the
 * name.
 */
public record LeaderCandidate(Profile peer, int priority, long rank) {

  static @Nullable LeaderCandidate of(CandidateUpdate update) {
    return update.hasBest()
        ? new LeaderCandidate(Profile.of(update.getBest()), update.getPriority(), update.getRank())
        : null;
  }

  static CandidateUpdate.Builder wire(@Nullable LeaderCandidate best) {
    var update = CandidateUpdate.newBuilder();
    return best == null
        ? update
        : update.setBest(best.peer.wire()).setPriority(best.priority).setRank(best.rank);
  }

  /** Any candidate is better than none. */
  static boolean beats(@Nullable LeaderCandidate one, @Nullable LeaderCandidate other) {
    if (one == null || other == null) {
      return one != null;
    }
    if (one.priority != other.priority) {
      return one.priority > other.priority;
    }
    return one.rank != other.rank
        ? one.rank < other.rank
        : one.peer.ref().compareTo(other.peer.ref()) < 0;
  }

  static long digest(@Nullable LeaderCandidate candidate) {
    return candidate == null
        ? 0
        : Digests.mix(Digests.mix(candidate.peer.digest(), candidate.priority), candidate.rank);
  }

  /** These two are written out, because a record's own are slow until they are optimized. */
  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof LeaderCandidate that
        && peer.equals(that.peer)
        && priority == that.priority
        && rank == that.rank;
  }

  @Override
  public int hashCode() {
    return 31 * peer.hashCode() + Long.hashCode(rank);
  }
}
