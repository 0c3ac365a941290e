package dev.diadem.internal.services.hashing;

import dev.diadem.internal.identity.Name;
import dev.diadem.internal.identity.PeerRef;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Some or all holders of a prefix, sorted by their bits so that each hash is soon placed. */
public final class HolderIndex {
  private static final Comparator<PeerRef> BY_BITS =
      Comparator.comparing(PeerRef::name, Name.BY_BITS);

  private final List<Holder> sorted;

  private HolderIndex(List<Holder> sorted) {
    this.sorted = sorted;
  }

  public static HolderIndex of(Collection<Holder> holders) {
    return new HolderIndex(
        holders.stream().sorted(Comparator.comparing(Holder::peer, BY_BITS)).toList());
  }

  /** Works out the regions, given that the prefix has exactly these peers. */
  public static HolderIndex ofEveryone(Collection<PeerRef> peers) {
    var holders = new ArrayList<Holder>(peers.size());
    peers.stream().sorted(BY_BITS).forEach(peer -> holders.add(new Holder(peer, 0)));
    var index = new HolderIndex(holders);
    if (!holders.isEmpty()) {
      index.assignMasks(0, holders.size(), 0);
    }
    return index;
  }

  private void assignMasks(int from, int until, long mask) {
    long bit = splitOf(from, until);
    if (bit == 0) {
      for (int i = from; i < until; i++) {
        sorted.set(i, new Holder(sorted.get(i).peer(), i == until - 1 ? mask : Region.EMPTY));
      }
    } else {
      int middle = firstWith(bit, from, until);
      assignMasks(from, middle, mask | bit);
      assignMasks(middle, until, mask | bit);
    }
  }

  private long splitOf(int from, int until) {
    return Region.split(sorted.get(until - 1).peer().name(), sorted.get(from).peer().name());
  }

  private int firstWith(long bit, int from, int until) {
    int low = from;
    int high = until - 1;
    while (low < high) {
      int middle = (low + high) >>> 1;
      if ((sorted.get(middle).peer().name().bits() & bit) == 0) {
        low = middle + 1;
      } else {
        high = middle;
      }
    }
    return low;
  }

  public List<Holder> all() {
    return Collections.unmodifiableList(sorted);
  }

  /** Null if the closest of these says that the hash is somebody else's. */
  public @Nullable Holder holderOf(long hash) {
    if (sorted.isEmpty()) {
      return null;
    }
    int from = 0;
    int until = sorted.size();
    for (long bit = splitOf(from, until); bit != 0; bit = splitOf(from, until)) {
      if ((hash & bit) == 0) {
        until = firstWith(bit, from, until);
      } else {
        from = firstWith(bit, from, until);
      }
    }
    Holder closest = sorted.get(until - 1);
    return closest.region().contains(hash) ? closest : null;
  }
}
