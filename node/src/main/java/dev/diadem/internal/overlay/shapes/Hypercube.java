package dev.diadem.internal.overlay.shapes;

import dev.diadem.internal.identity.Digests;
import dev.diadem.internal.overlay.numbers.Cell;
import dev.diadem.internal.overlay.numbers.NumberedTopology;
import java.util.OptionalLong;
import org.jspecify.annotations.Nullable;

/** The hypercube by the continuous-discrete approach: numbers that differ in one bit are joined. */
public final class Hypercube extends NumberedTopology {
  /** The lower number of a pair has a 0 at the bit, and the upper is greater by that bit. */
  @Override
  protected long joined(Cell lower, Cell upper) {
    long digest = 0;
    long nearest = upper.lo() - lower.hi();
    for (long bit = Long.highestOneBit(upper.hi() - lower.lo());
        Long.compareUnsigned(bit, nearest) >= 0 && bit != 0;
        bit >>>= 1) {
      long lo = Long.compareUnsigned(upper.lo(), bit) < 0 ? 0 : upper.lo() - bit;
      Cell met = lower.within(new Cell(lo, upper.hi() - bit));
      if (met != null) {
        digest += Digests.mix(bit, 0) * Cell.digest(withoutOnesAtTheEnds(met, bit));
      }
    }
    return digest;
  }

  /** From the cell's first number that has a 0 at this bit to its last, if any. */
  private static @Nullable Cell withoutOnesAtTheEnds(Cell cell, long bit) {
    long below = bit - 1;
    long hi = (cell.hi() & bit) == 0 ? cell.hi() : (cell.hi() ^ bit) | below;
    if (Long.compareUnsigned(hi, cell.lo()) < 0) {
      return null;
    }
    return new Cell((cell.lo() & bit) == 0 ? cell.lo() : (cell.lo() | below) + 1, hi);
  }

  /** Corrects the first wrong bit of the cell's number that is nearest to the target. */
  @Override
  public OptionalLong nextOnRoute(Cell from, long target) {
    long nearest = Long.compareUnsigned(target, from.lo()) < 0 ? from.lo() : from.hi();
    return OptionalLong.of(nearest ^ Long.highestOneBit(nearest ^ target));
  }
}
