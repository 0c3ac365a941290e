package dev.diadem.internal.overlay.numbers;

import dev.diadem.internal.identity.Digests;
import dev.diadem.internal.identity.Level;
import dev.diadem.internal.identity.Name;
import dev.diadem.internal.identity.PeerRef;
import dev.diadem.internal.overlay.LegalOverlay;
import dev.diadem.internal.overlay.NeighborTable;
import dev.diadem.internal.overlay.Overlay;
import dev.diadem.internal.overlay.Topology;
import dev.diadem.internal.overlay.Tower;
import dev.diadem.internal.overlay.lists.BareList;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.OptionalLong;
import java.util.function.Function;

/**
 * The list by name, the list by number, and links between cells that a rule joins. A peer works all
 * of them out from the names that it knows. Where it lacks one, it takes a neighbour's cell to be
 * wider than that neighbour does, so the two disagree and exchange hints.
 */
public abstract class NumberedTopology implements Topology {
  /**
   * A digest of the pairs of numbers, one of each cell, that the rule joins, or 0 if there is none.
   * It must not depend on the other numbers of the cells.
   */
  protected abstract long joined(Cell lower, Cell upper);

  /**
   * On the rule's own route to a number outside a cell, a number that is joined to one in the cell.
   * Empty if the rule has no route.
   */
  public abstract OptionalLong nextOnRoute(Cell from, long target);

  /** Of what links two positions by number, or 0. */
  private long link(NumberOrder order, int one, int other) {
    Cell lower = order.cell(Math.min(one, other));
    Cell upper = order.cell(Math.max(one, other));
    long joined = one == other || lower == null || upper == null ? 0 : joined(lower, upper);
    return Math.abs(one - other) == 1 ? Digests.mix(joined, 0) | 1 : joined;
  }

  @Override
  public final List<PeerRef> wanted(Name self, List<PeerRef> candidates) {
    var order = NumberOrder.of(candidates, self);
    int own = order.positionOf(self);
    var wanted = new ArrayList<PeerRef>();
    List<PeerRef> nearest = NeighborTable.of(self, candidates).nearest();
    for (PeerRef peer : candidates) {
      if (nearest.contains(peer) || link(order, own, order.positionOf(peer.name())) != 0) {
        wanted.add(peer);
      }
    }
    return wanted;
  }

  @Override
  public final long agreement(Name one, Name other, List<PeerRef> known) {
    var order = NumberOrder.of(known, one, other);
    boolean adjacent =
        NeighborTable.of(one, known).nearest().stream().anyMatch(peer -> peer.name().equals(other));
    return Digests.mix(
        adjacent ? 1 : 0, link(order, order.positionOf(one), order.positionOf(other)));
  }

  @Override
  public Tower tower(Overlay overlay) {
    return new BareList().tower(overlay).with(new NumberOffers(overlay));
  }

  @Override
  public LegalOverlay legalOverlay(List<PeerRef> everyone, Function<PeerRef, List<Level>> unused) {
    var legalOverlay = new LegalOverlay();
    for (int i = 1; i < everyone.size(); i++) {
      legalOverlay.link(everyone.get(i - 1), everyone.get(i), 0);
      legalOverlay.link(everyone.get(i), everyone.get(i - 1), 0);
    }
    var order = NumberOrder.of(everyone);
    var byNumber = new ArrayList<>(everyone);
    byNumber.sort(Comparator.comparing(PeerRef::name, Name.BY_BITS));
    for (int one = 0; one < order.size(); one++) {
      for (int other = one + 1; other < order.size(); other++) {
        if (link(order, one, other) != 0) {
          legalOverlay.linkOutsideLevels(byNumber.get(one), byNumber.get(other));
        }
      }
    }
    return legalOverlay;
  }
}
