package dev.diadem;

import java.util.HexFormat;

/**
 * Orders bit strings by the reflected Gray code: 000, 001, 011, 010, 110, 111, 101, 100. Two that
 * follow each other differ in one bit, so the order is a path along the edges of a hypercube.
 */
public final class GrayOrder {
  private GrayOrder() {}

  /** The key of a bit string, as 16 hex digits. Leading zeros make no difference. */
  public static String key(long bits) {
    long position = bits;
    for (int shift = 1; shift < Long.SIZE; shift *= 2) {
      position ^= position >>> shift;
    }
    return HexFormat.of().toHexDigits(position);
  }
}
