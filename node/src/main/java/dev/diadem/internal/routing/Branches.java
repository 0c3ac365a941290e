package dev.diadem.internal.routing;

import static java.util.Objects.requireNonNull;

import dev.diadem.internal.identity.Direction;
import dev.diadem.internal.identity.Interval;
import dev.diadem.internal.identity.Key;
import dev.diadem.internal.identity.Name;
import dev.diadem.internal.identity.PeerRef;
import dev.diadem.internal.overlay.NeighborTable;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * Cuts an interval of names into parts, one for each neighbour that will answer for it. A part
 * never holds this peer, and its neighbour lies in it or on the way to it. So each peer is visited
 * once, and nothing outside the stretch between the asker and the interval is touched.
 */
final class Branches {
  /** A part with no neighbour is one in which, as far as the table shows, there is nobody. */
  record Branch(Interval interval, @Nullable PeerRef neighbor) {}

  private Branches() {}

  static List<Branch> of(
      Interval interval, Name self, NeighborTable table, Predicate<PeerRef> healthy) {
    var branches = new ArrayList<Branch>();
    cut(interval.below(self), Direction.LEFT, table, healthy, branches);
    int lefts = branches.size();
    cut(interval.onwardFrom(self.next()), Direction.RIGHT, table, healthy, branches);
    // The furthest parts are the largest and take longest, so they come first.
    Collections.reverse(branches.subList(lefts, branches.size()));
    return branches;
  }

  private static void cut(
      Interval side,
      Direction direction,
      NeighborTable table,
      Predicate<PeerRef> healthy,
      List<Branch> branches) {
    boolean upward = direction == Direction.RIGHT;
    if (side.isEmpty()) {
      return;
    }
    var heads = new ArrayList<PeerRef>();
    var suspects = new ArrayList<PeerRef>();
    for (PeerRef peer : table.all()) {
      if (side.contains(peer.name())) {
        (healthy.test(peer) ? heads : suspects).add(peer);
      }
    }
    if (heads.isEmpty()) {
      heads = suspects;
    }
    if (heads.isEmpty()) {
      Key near = upward ? side.from() : requireNonNull(side.until());
      PeerRef next = table.toward(near, healthy);
      branches.add(new Branch(side, next != null ? next : table.toward(near)));
    }
    // Each head takes the names beyond it, as in routing, and the nearest also those before it.
    Interval rest = side;
    for (int i = 0; i < heads.size(); i++) {
      Key cut =
          i == heads.size() - 1
              ? null
              : upward ? heads.get(i + 1).name() : heads.get(i).name().next();
      branches.add(new Branch(cut == null ? rest : rest.below(cut), heads.get(i)));
      rest = cut == null ? rest : rest.onwardFrom(cut);
    }
  }
}
