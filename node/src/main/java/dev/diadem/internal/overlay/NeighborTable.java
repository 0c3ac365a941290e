package dev.diadem.internal.overlay;

import dev.diadem.internal.identity.Key;
import dev.diadem.internal.identity.Name;
import dev.diadem.internal.identity.PeerRef;
import dev.diadem.internal.kernel.NotState;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.Collections;
import java.util.List;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** An immutable neighbour table: sorted by name, one entry a name, and never the peer's own. */
public final class NeighborTable {
  @NotState(NotState.Reason.CONFIGURATION)
  private final Name self;

  private final List<PeerRef> peers;

  /** How many of them sort before us. */
  private final int lefts;

  /** Their fingerprints, because nearly every datagram asks whether its sender is one of them. */
  private final long[] ids;

  private NeighborTable(Name self, List<PeerRef> sorted) {
    this.self = self;
    this.peers = List.copyOf(sorted);
    this.ids = new long[sorted.size()];
    Arrays.setAll(ids, i -> sorted.get(i).id());
    this.lefts = -search(sorted, self) - 1;
  }

  /** Of several references with one name, the first stays. */
  public static NeighborTable of(Name self, Collection<PeerRef> refs) {
    var sorted = new ArrayList<>(refs);
    sorted.sort((one, other) -> one.name().compareTo(other.name()));
    var distinct = new ArrayList<PeerRef>(sorted.size());
    Name previous = null;
    for (PeerRef ref : sorted) {
      if (!ref.name().equals(previous) && !ref.name().equals(self)) {
        distinct.add(ref);
      }
      previous = ref.name();
    }
    return new NeighborTable(self, distinct);
  }

  /** Binary search by name, with the result of {@link Collections#binarySearch}. */
  public static int search(List<PeerRef> sorted, Key key) {
    int low = 0;
    int high = sorted.size() - 1;
    while (low <= high) {
      int middle = (low + high) >>> 1;
      int order = sorted.get(middle).name().compareTo(key);
      if (order == 0) {
        return middle;
      } else if (order < 0) {
        low = middle + 1;
      } else {
        high = middle - 1;
      }
    }
    return -low - 1;
  }

  /** The peer whose table it is. */
  public Name self() {
    return self;
  }

  public List<PeerRef> all() {
    return peers;
  }

  /** The table and one more peer, in order. That peer replaces one of the same name. */
  public List<PeerRef> with(PeerRef extra) {
    var all = new ArrayList<PeerRef>(peers.size() + 1);
    all.addAll(peers);
    int position = search(peers, extra.name());
    if (position < 0) {
      all.add(-position - 1, extra);
    } else {
      all.set(position, extra);
    }
    return all;
  }

  public boolean isEmpty() {
    return peers.isEmpty();
  }

  public @Nullable PeerRef named(Key name) {
    return at(search(peers, name));
  }

  public boolean contains(PeerRef peer) {
    return indexOf(peer) >= 0;
  }

  /** The peer's position in {@link #all}, or -1. */
  public int indexOf(PeerRef peer) {
    long id = peer.id();
    for (int i = 0; i < ids.length; i++) {
      if (ids[i] == id) {
        return i < peers.size() ? i : -1;
      }
    }
    return -1;
  }

  /** How many neighbours sort before this key. */
  public int before(Key key) {
    int position = search(peers, key);
    return position < 0 ? -position - 1 : position;
  }

  /** How many do not sort after it. */
  public int upTo(Key key) {
    int position = search(peers, key);
    return position < 0 ? -position - 1 : position + 1;
  }

  public @Nullable PeerRef left() {
    return at(lefts() - 1);
  }

  public @Nullable PeerRef right() {
    return at(lefts());
  }

  /** The closest neighbour on each side. */
  public List<PeerRef> nearest() {
    return peers.subList(Math.max(0, lefts() - 1), Math.min(peers.size(), lefts() + 1));
  }

  /** The next neighbour on the same side, further from us. */
  public @Nullable PeerRef beyond(PeerRef neighbor) {
    int position = indexOf(neighbor);
    return position < 0 ? null : at(position < lefts() ? position - 1 : position + 1);
  }

  /** The neighbour that is closest to the key without passing it, or null if we are. */
  public @Nullable PeerRef toward(Key key) {
    return toward(key, peer -> true);
  }

  public @Nullable PeerRef toward(Key key, Predicate<PeerRef> usable) {
    int position = search(peers, key);
    if (key.isBefore(self)) {
      for (int i = position < 0 ? -position - 1 : position; i < lefts(); i++) {
        if (usable.test(peers.get(i))) {
          return peers.get(i);
        }
      }
      return null;
    }
    return greatestUpTo(position < 0 ? -position - 2 : position, usable);
  }

  /** The furthest neighbour to the right. */
  public @Nullable PeerRef towardEnd(Predicate<PeerRef> usable) {
    return greatestUpTo(peers.size() - 1, usable);
  }

  /** The furthest neighbour to the left. */
  public @Nullable PeerRef towardStart() {
    return lefts() == 0 ? null : peers.get(0);
  }

  private @Nullable PeerRef greatestUpTo(int last, Predicate<PeerRef> usable) {
    for (int i = last; i >= lefts(); i--) {
      if (usable.test(peers.get(i))) {
        return peers.get(i);
      }
    }
    return null;
  }

  /** The neighbour at a position in {@link #all}, or null beyond its ends. */
  public @Nullable PeerRef at(int position) {
    return position >= 0 && position < peers.size() ? peers.get(position) : null;
  }

  private int lefts() {
    return Math.max(0, Math.min(lefts, peers.size()));
  }

  /** This table, or after corruption one that is sorted and indexed afresh. */
  NeighborTable repaired() {
    boolean sound = ids.length == peers.size();
    for (int i = 0; sound && i < ids.length; i++) {
      sound =
          ids[i] == peers.get(i).id()
              && (i == 0 || peers.get(i - 1).name().isBefore(peers.get(i).name()));
    }
    return sound && lefts >= 0 && search(peers, self) == -lefts - 1 ? this : of(self, peers);
  }
}
