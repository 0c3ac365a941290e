package dev.diadem.internal.overlay.numbers;

import dev.diadem.internal.identity.Direction;
import dev.diadem.internal.identity.Level;
import dev.diadem.internal.identity.PeerRef;
import dev.diadem.internal.overlay.LegalOverlay;
import dev.diadem.internal.overlay.Overlay;
import dev.diadem.internal.overlay.Tower;
import java.util.ArrayList;
import java.util.List;
import java.util.OptionalInt;
import java.util.OptionalLong;
import java.util.function.BiConsumer;
import java.util.function.BiPredicate;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * The two lists, and pointers that depend on each peer's tier. A tier follows from a peer's own
 * cell, which others do not know, so it has to tell them. Each pointer makes a link at both ends.
 */
public abstract class TieredTopology extends NumberedTopology {
  /** A peer and its tier. */
  public record Tiered(PeerRef peer, int tier) {
    public long number() {
      return peer.name().bits();
    }
  }

  /**
   * It leads to the nearest peer by name, in one direction, that fits.
   *
   * @param climb the tier of its target, less that of its holder
   * @param numbersFit tests the holder and then the target
   */
  public record Pointer(Direction direction, int climb, BiPredicate<Tiered, Tiered> numbersFit) {
    boolean fits(Tiered holder, Tiered target) {
      return target.tier == holder.tier + climb && numbersFit.test(holder, target);
    }
  }

  /** From 0 to 63. A null cell is an empty one. */
  protected abstract int tier(long number, @Nullable Cell cell);

  protected abstract List<Pointer> pointers();

  /**
   * How many first bits every peer shares with this one that it points to or is pointed to by.
   * Empty if it is sooner done to look for them along the list by name.
   */
  protected abstract OptionalInt searchByNumber(int tier, @Nullable Cell cell);

  @Override
  protected final long joined(Cell lower, Cell upper) {
    return 0;
  }

  @Override
  public final OptionalLong nextOnRoute(Cell from, long target) {
    return OptionalLong.empty();
  }

  @Override
  public final Tower tower(Overlay overlay) {
    return super.tower(overlay).with(new TierLinks(overlay, this));
  }

  /** Gives the holder and the target of every pointer, if these peers in name order were all. */
  final void forEachPointer(List<Tiered> peers, BiConsumer<PeerRef, PeerRef> action) {
    for (Pointer pointer : pointers()) {
      int step = pointer.direction == Direction.RIGHT ? 1 : -1;
      for (int holder = 0; holder < peers.size(); holder++) {
        for (int i = holder + step; i >= 0 && i < peers.size(); i += step) {
          if (pointer.fits(peers.get(holder), peers.get(i))) {
            action.accept(peers.get(holder).peer, peers.get(i).peer);
            break;
          }
        }
      }
    }
  }

  @Override
  public final LegalOverlay legalOverlay(
      List<PeerRef> everyone, Function<PeerRef, List<Level>> levels) {
    LegalOverlay legalOverlay = super.legalOverlay(everyone, levels);
    var order = NumberOrder.of(everyone);
    var tiered = new ArrayList<Tiered>();
    for (PeerRef peer : everyone) {
      Cell cell = order.cell(order.positionOf(peer.name()));
      tiered.add(new Tiered(peer, tier(peer.name().bits(), cell)));
    }
    forEachPointer(tiered, legalOverlay::linkOutsideLevels);
    return legalOverlay;
  }
}
