package dev.diadem.internal.services.hashing;

import dev.diadem.internal.identity.Digests;
import dev.diadem.internal.identity.Key;
import dev.diadem.internal.identity.Name;
import dev.diadem.internal.identity.PeerRef;
import java.util.Collection;
import org.jspecify.annotations.Nullable;

/**
 * The hashes that one peer holds. Each other peer takes away those that are closer to it, which are
 * the ones that side with it at the first bit where the two differ. The mask has those bits.
 */
public record Region(long bits, long mask) {
  /** The mask of no hashes. Names that would have it by their bits are too hard to find. */
  static final long EMPTY = -1;

  public static long hashOf(Key key) {
    return Digests.sha256(key.bytes().toByteArray());
  }

  /**
   * What a holder has in its mask because of another peer. Of two with the same bits, the later
   * name takes everything.
   */
  public static long split(Name holder, Name other) {
    return holder.bits() == other.bits() && holder.isBefore(other)
        ? EMPTY
        : Long.highestOneBit(holder.bits() ^ other.bits());
  }

  public static long maskAmong(Name holder, Collection<PeerRef> peers) {
    long mask = 0;
    for (PeerRef peer : peers) {
      mask |= split(holder, peer.name());
    }
    return mask;
  }

  public static boolean isCloser(Name one, Name other, long hash) {
    int order = Long.compareUnsigned(one.bits() ^ hash, other.bits() ^ hash);
    return order == 0 ? other.isBefore(one) : order < 0;
  }

  /** The holder of a hash, if these were all the peers. */
  public static @Nullable PeerRef closest(Collection<PeerRef> peers, long hash) {
    PeerRef best = null;
    for (PeerRef peer : peers) {
      if (best == null || isCloser(peer.name(), best.name(), hash)) {
        best = peer;
      }
    }
    return best;
  }

  public boolean contains(long hash) {
    return ((hash ^ bits) & mask) == 0 && mask != EMPTY;
  }

  /** Its least hash, as an unsigned number. Not all hashes up to the greatest are in it. */
  public long least() {
    return bits & mask;
  }

  public long greatest() {
    return bits | ~mask;
  }
}
