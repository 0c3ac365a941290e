package dev.diadem.internal.builtin;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.math.BigInteger;
import java.util.stream.IntStream;

/** A name's UTF-8 bytes as one number, which the compact election reads bit by bit. */
final class Identifier {
  /** Of its set bits, from the top. The lowest bit has the position 1. */
  private final int[] positions;

  Identifier(String name) {
    var number = new BigInteger(1, name.getBytes(UTF_8));
    positions =
        IntStream.iterate(number.bitLength(), position -> position > 0, position -> position - 1)
            .filter(position -> number.testBit(position - 1))
            .toArray();
  }

  /** The position of the i-th set bit, counted from 1, or 0 if there is none. */
  int bit(int i) {
    return i >= 1 && i <= positions.length ? positions[i - 1] : 0;
  }

  /** A corrupt number within the range of any that the election uses. */
  static int clamp(int number, int least) {
    return Math.max(least, Math.min(number, 1 << 20));
  }
}
