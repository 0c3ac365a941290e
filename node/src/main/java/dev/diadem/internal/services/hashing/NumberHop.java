package dev.diadem.internal.services.hashing;

import dev.diadem.internal.identity.PeerRef;
import dev.diadem.internal.overlay.NeighborTable;
import dev.diadem.internal.overlay.numbers.Cell;
import dev.diadem.internal.overlay.numbers.NumberOrder;
import dev.diadem.internal.overlay.numbers.NumberedTopology;
import dev.diadem.proto.HashLookup;
import java.util.OptionalLong;
import java.util.function.IntFunction;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * One hop of a lookup by hash in an overlay that has a list by number. The lookup goes to the cell
 * that holds its point, which is the hash at first. The peers on either side of the point show the
 * first of its bits that nobody shares. Flipping that bit leaves the holder the same, and after
 * enough flips the point is the holder's own number.
 *
 * @param next this peer if it is the holder, and null if it cannot tell or no way on is usable
 * @param greedy from now on each hop goes as near to the point as it can, and not by the topology's
 *     own route. Going back to that could make a loop
 */
record NumberHop(@Nullable PeerRef next, long point, boolean greedy) {
  /** A route of the topology's own fixes a bit at each hop, unless the cells are changing. */
  private static final int LONGEST_ROUTE = Long.SIZE;

  static NumberHop of(
      HashLookup lookup,
      NumberedTopology topology,
      PeerRef self,
      NeighborTable table,
      Predicate<PeerRef> usable,
      Predicate<PeerRef> agreed) {
    var order = NumberOrder.of(table.all(), self.name());
    int own = order.positionOf(self.name());
    long point = lookup.getPoint();
    if (order.knowsBothSidesOf(point, own) && !gapsAreSure(order, own, table, agreed)) {
      return new NumberHop(null, point, true);
    }
    while (order.knowsBothSidesOf(point, own)) {
      long distance = order.distanceToAdjacent(point);
      if (distance == 0) {
        break;
      }
      point ^= Long.highestOneBit(distance);
    }
    if (order.ownerOf(point) == own) {
      return new NumberHop(self, point, true);
    }
    IntFunction<@Nullable PeerRef> usableAt =
        position -> {
          PeerRef peer = table.named(order.name(position));
          return peer != null && usable.test(peer) ? peer : null;
        };
    Cell cell = order.cell(own);
    boolean onRoute =
        !lookup.getGreedy() && point == lookup.getPoint() && lookup.getPathCount() <= LONGEST_ROUTE;
    OptionalLong via =
        onRoute && cell != null ? topology.nextOnRoute(cell, point) : OptionalLong.empty();
    PeerRef next = via.isPresent() ? usableAt.apply(order.ownerOf(via.getAsLong())) : null;
    return next != null
        ? new NumberHop(next, point, false)
        : new NumberHop(nearest(own, order.ownerOf(point), usableAt), point, true);
  }

  /** Adjacent peers must agree that nobody is between. At an end, any neighbour may know better. */
  private static boolean gapsAreSure(
      NumberOrder order, int own, NeighborTable table, Predicate<PeerRef> agreed) {
    boolean atAnEnd = own == 0 || own == order.size() - 1;
    return table.all().stream()
        .filter(peer -> atAnEnd || Math.abs(order.positionOf(peer.name()) - own) == 1)
        .allMatch(agreed);
  }

  /** From above, only the last hop passes the point. */
  private static @Nullable PeerRef nearest(
      int own, int owner, IntFunction<@Nullable PeerRef> usableAt) {
    int step = owner > own ? -1 : 1;
    for (int at = owner < own - 1 ? owner + 1 : owner; at != own; at += step) {
      PeerRef peer = usableAt.apply(at);
      if (peer != null) {
        return peer;
      }
    }
    return null;
  }
}
