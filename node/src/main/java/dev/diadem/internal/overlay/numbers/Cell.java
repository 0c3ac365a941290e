package dev.diadem.internal.overlay.numbers;

import dev.diadem.internal.identity.Digests;
import org.jspecify.annotations.Nullable;

/** The numbers from one to another, both included. All numbers are unsigned. */
public record Cell(long lo, long hi) {
  /** Null if there are no such numbers. */
  public static @Nullable Cell of(long lo, long hi) {
    return Long.compareUnsigned(lo, hi) > 0 ? null : new Cell(lo, hi);
  }

  public @Nullable Cell within(Cell other) {
    return of(
        Long.compareUnsigned(lo, other.lo) > 0 ? lo : other.lo,
        Long.compareUnsigned(hi, other.hi) < 0 ? hi : other.hi);
  }

  /** Never 0, and 0 for no cell. */
  public static long digest(@Nullable Cell cell) {
    return cell == null ? 0 : Digests.mix(cell.lo, cell.hi) | 1;
  }
}
