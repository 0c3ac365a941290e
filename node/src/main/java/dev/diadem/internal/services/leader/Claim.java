package dev.diadem.internal.services.leader;

import dev.diadem.internal.identity.Digests;
import dev.diadem.internal.identity.Profile;
import dev.diadem.internal.kernel.Chaos;
import dev.diadem.proto.Bid;
import java.util.Comparator;
import org.jspecify.annotations.Nullable;

/**
 * A peer's standing in the election. The highest priority wins, then the lowest rank, then the
 * name.
 */
public record Claim(Profile peer, int priority, long rank) {
  private static final Comparator<Claim> BEST_FIRST =
      Comparator.comparingLong((Claim claim) -> -(long) claim.priority)
          .thenComparingLong(Claim::rank)
          .thenComparing(claim -> claim.peer.ref());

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
    return one != null && (other == null || BEST_FIRST.compare(one, other) < 0);
  }

  static long digest(@Nullable Claim claim) {
    return claim == null
        ? 0
        : Digests.mix(Digests.mix(claim.peer.digest(), claim.priority), claim.rank);
  }
}
