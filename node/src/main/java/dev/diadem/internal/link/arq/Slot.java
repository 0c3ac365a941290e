package dev.diadem.internal.link.arq;

/**
 * An alternating index and a label. It places a data packet, and it is the whole of an
 * acknowledgement.
 */
record Slot(int index, int label) {
  static final int INDEXES = 3;

  boolean within(int labels) {
    return index >= 0 && index < INDEXES && label >= 0 && label < labels;
  }
}
