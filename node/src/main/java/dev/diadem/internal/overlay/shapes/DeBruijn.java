package dev.diadem.internal.overlay.shapes;

import dev.diadem.internal.overlay.numbers.Cell;
import dev.diadem.internal.overlay.numbers.NumberedTopology;
import java.util.OptionalLong;

/**
 * The de Bruijn graph by the continuous-discrete approach. A number is joined to the two that come
 * of shifting it right, with a 0 or a 1 as the new first bit.
 */
public final class DeBruijn extends NumberedTopology {
  @Override
  protected long joined(Cell lower, Cell upper) {
    return shiftedInto(lower, upper) + 2 * shiftedInto(upper, lower);
  }

  private static long shiftedInto(Cell from, Cell to) {
    long digest = 0;
    for (long firstBit : new long[] {0, Long.MIN_VALUE}) {
      var image = new Cell(from.lo() >>> 1 | firstBit, from.hi() >>> 1 | firstBit);
      Cell met = image.within(to);
      if (met != null) {
        // Two numbers have the same image, and they may be in different cells.
        digest += Cell.digest(new Cell(met.lo() << 1, met.hi() << 1 | 1).within(from));
      }
    }
    return digest;
  }

  /**
   * Takes the number of the cell that ends with the most first bits of the target, and shifts the
   * target's next bit in.
   */
  @Override
  public OptionalLong nextOnRoute(Cell from, long target) {
    for (int left = 1; left < Long.SIZE; left++) {
      long offset = ((target >>> left) - from.lo()) & (-1L >>> left);
      if (Long.compareUnsigned(offset, from.hi() - from.lo()) <= 0) {
        return OptionalLong.of((from.lo() + offset) << 1 | (target >>> (left - 1) & 1));
      }
    }
    return OptionalLong.of(from.lo() << 1 | target >>> (Long.SIZE - 1));
  }
}
