package dev.diadem.internal.overlay.numbers;

import dev.diadem.internal.identity.Name;
import dev.diadem.internal.identity.PeerRef;
import dev.diadem.internal.overlay.NeighborTable;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Some peers, sorted by number and then by name. A peer's cell runs from its number up to the next
 * peer's, and the first cell starts at 0. So a cell is too wide where a peer is missing here.
 */
public final class NumberOrder {

  private final List<Name> names;

  private NumberOrder(List<Name> names) {
    this.names = names;
  }

  /** Of these peers, whose names differ, and of any further names that none of them has. */
  public static NumberOrder of(List<PeerRef> peers, Name... more) {
    var names = new ArrayList<Name>(peers.size() + more.length);
    peers.forEach(peer -> names.add(peer.name()));
    for (Name name : more) {
      if (!names.contains(name)) {
        names.add(name);
      }
    }
    names.sort(Name.BY_BITS);
    return new NumberOrder(names);
  }

  /** A peer's own cell, by its table. */
  static @Nullable Cell cellOf(Name self, NeighborTable table) {
    NumberOrder order = of(table.all(), self);
    return order.cell(order.positionOf(self));
  }

  public int size() {
    return names.size();
  }

  public Name name(int position) {
    return names.get(position);
  }

  /** Of a name that is here, or else where it would be. */
  public int positionOf(Name name) {
    int position = Collections.binarySearch(names, name, Name.BY_BITS);
    return position < 0 ? -position - 1 : position;
  }

  /** Null if the next peer has the same number. */
  public @Nullable Cell cell(int position) {
    long lo = position == 0 ? 0 : name(position).bits();
    if (position == size() - 1) {
      return new Cell(lo, -1);
    }
    long next = name(position + 1).bits();
    return next == lo ? null : new Cell(lo, next - 1);
  }

  /** The position of the peer whose cell holds a number. */
  public int ownerOf(long number) {
    int position = size() - 1;
    while (position > 0 && Long.compareUnsigned(name(position).bits(), number) > 0) {
      position--;
    }
    return position;
  }

  /** Whether a number is between the two peers beside a position, where nobody is missing. */
  public boolean knowsBothSidesOf(long number, int position) {
    int owner = ownerOf(number);
    return owner == position
        || (owner == position - 1 && Long.compareUnsigned(name(owner).bits(), number) <= 0);
  }

  /** The lesser XOR of a number with those of the peers on either side of it. */
  public long distanceToAdjacent(long number) {
    int owner = ownerOf(number);
    long below = number ^ name(owner).bits();
    long above = number ^ name(Math.min(owner + 1, size() - 1)).bits();
    return Long.compareUnsigned(below, above) < 0 ? below : above;
  }
}
