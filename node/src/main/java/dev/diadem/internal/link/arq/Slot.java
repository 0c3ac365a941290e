package dev.diadem.internal.link.arq;

import dev.diadem.internal.kernel.ArbitraryState;

/**
 * An alternating index and a label. It places a data packet, and it is the whole of an
 * acknowledgement.
 */
record Slot(int index, int label) {
  static final int INDEXES = 3;

  static Slot ghost(ArbitraryState arbitrary) {
    return arbitrary.oneIn(4)
        ? new Slot(arbitrary.anyInt(), arbitrary.anyInt())
        : new Slot(arbitrary.upTo(2), arbitrary.upTo(12));
  }

  boolean within(int labels) {
    return index >= 0 && index < INDEXES && label >= 0 && label < labels;
  }
}
