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
  public static long hashOf(Key key) {
    return Digests.sha256(key.bytes().toByteArray());
  }

  /** The bit that each of two peers has in its mask because of the other. */
  public static long split(Name one, Name other) {
    return Long.highestOneBit(one.bits() ^ other.bits());
  }

  public static long maskAmong(Name holder, Collection<PeerRef> peers) {
    long mask = 0;
    for (PeerRef peer : peers) {
      mask |= split(holder, peer.name());
    }
    return mask;
  }

  public static boolean isCloser(Name one, Name other, long hash) {
    return Long.compareUnsigned(one.bits() ^ hash, other.bits() ^ hash) < 0;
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
    return ((hash ^ bits) & mask) == 0;
  }

  /** Its least hash, as an unsigned number. Not all hashes up to the greatest are in it. */
  public long least() {
    return bits & mask;
  }

  public long greatest() {
    return bits | ~mask;
  }
}
