package dev.diadem.internal.overlay.shapes;

import static dev.diadem.internal.identity.Direction.LEFT;
import static dev.diadem.internal.identity.Direction.RIGHT;

import dev.diadem.internal.identity.Digests;
import dev.diadem.internal.overlay.numbers.Cell;
import dev.diadem.internal.overlay.numbers.TieredTopology;
import java.util.List;
import java.util.OptionalInt;
import org.jspecify.annotations.Nullable;

/**
 * Zatloukal's family tree. The peers of tier t that share their first t bits form a list by name,
 * and each points into the two lists one tier up and the one list a tier down.
 */
public final class FamilyTree extends TieredTopology {
  private static final Pointer PREVIOUS = new Pointer(LEFT, 0, FamilyTree::related);
  private static final Pointer NEXT = new Pointer(RIGHT, 0, FamilyTree::related);
  private static final Pointer MOTHER =
      new Pointer(LEFT, 1, (child, parent) -> related(child, parent) && !endsInOne(parent));
  private static final Pointer FATHER =
      new Pointer(LEFT, 1, (child, parent) -> related(child, parent) && endsInOne(parent));
  private static final Pointer FIRST_CHILD = new Pointer(RIGHT, -1, FamilyTree::related);
  private static final List<Pointer> POINTERS =
      List.of(PREVIOUS, NEXT, MOTHER, FATHER, FIRST_CHILD);

  private static boolean related(Tiered one, Tiered other) {
    return Long.numberOfLeadingZeros(one.number() ^ other.number())
        >= Math.min(one.tier(), other.tier());
  }

  /** Of the bits that pick its list. */
  private static boolean endsInOne(Tiered peer) {
    return peer.number() << (peer.tier() - 1) < 0;
  }

  /** About log n, since a cell is about 2^64 / n wide. */
  private static int height(@Nullable Cell cell) {
    return cell == null ? 1 : Math.max(1, Long.numberOfLeadingZeros(cell.hi() - cell.lo()));
  }

  /** Even over the height, and seldom different after the height has changed by one. */
  @Override
  protected int tier(long number, @Nullable Cell cell) {
    int tier = 0;
    for (int other = 1; other < height(cell); other++) {
      if (Long.compareUnsigned(Digests.mix(number, other), Digests.mix(number, tier)) < 0) {
        tier = other;
      }
    }
    return tier;
  }

  @Override
  protected List<Pointer> pointers() {
    return POINTERS;
  }

  /** The lists of a low tier are dense among the names, and those of a high one are short. */
  @Override
  protected OptionalInt searchByNumber(int tier, @Nullable Cell cell) {
    return tier == 0 || 2 * tier + 4 <= height(cell)
        ? OptionalInt.empty()
        : OptionalInt.of(tier - 1);
  }
}
