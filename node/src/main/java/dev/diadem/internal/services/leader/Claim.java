package dev.diadem.internal.services.leader;

import dev.diadem.internal.identity.Digests;
import dev.diadem.internal.identity.Profile;
import dev.diadem.internal.kernel.Chaos;
import dev.diadem.proto.Bid;
import org.jspecify.annotations.Nullable;

/**
 * A peer's standing in the election. The highest priority wins, then the lowest rank, then the
 * name.
 */
public record Claim(Profile peer, int priority, long rank) {

  static @Nullable Claim of(Bid bid) {
    return bid.hasBest()
        ? new Claim(Profile.of(bid.getBest()), bid.getPriority(), bid.getRank())
        : null;
  }

  static @Nullable Claim ghost(Chaos chaos) {
    return chaos.oneIn(4) ? null : new Claim(chaos.profile(), chaos.anyInt(), chaos.anyLong());
  }

  /** Any claim is better than none. */
  static boolean beats(@Nullable Claim one, @Nullable Claim other) {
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

  static long digest(@Nullable Claim claim) {
    return claim == null
        ? 0
        : Digests.mix(Digests.mix(claim.peer.digest(), claim.priority), claim.rank);
  }
}
