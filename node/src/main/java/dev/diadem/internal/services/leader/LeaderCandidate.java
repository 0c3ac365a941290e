package dev.diadem.internal.services.leader;

import dev.diadem.internal.identity.Digests;
import dev.diadem.internal.identity.Profile;
import dev.diadem.internal.kernel.ArbitraryState;
import dev.diadem.proto.CandidateUpdate;
import org.jspecify.annotations.Nullable;

/**
 * A peer's standing in the election. The highest priority wins, then the lowest rank, then the
 * name.
 */
public record LeaderCandidate(Profile peer, int priority, long rank) {

  static @Nullable LeaderCandidate of(CandidateUpdate bid) {
    return bid.hasBest()
        ? new LeaderCandidate(Profile.of(bid.getBest()), bid.getPriority(), bid.getRank())
        : null;
  }

  static @Nullable LeaderCandidate ghost(ArbitraryState chaos) {
    return chaos.oneIn(4)
        ? null
        : new LeaderCandidate(chaos.profile(), chaos.anyInt(), chaos.anyLong());
  }

  /** Any claim is better than none. */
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

  static long digest(@Nullable LeaderCandidate claim) {
    return claim == null
        ? 0
        : Digests.mix(Digests.mix(claim.peer.digest(), claim.priority), claim.rank);
  }
}
