package dev.diadem.internal.link;

import dev.diadem.proto.Piece;

/**
 * The queues of a link. Each keeps its own order. The first goes before the others, which take
 * turns.
 */
public enum Lane {
  PROTOCOL(Piece.Lane.PROTOCOL),
  SMALL_CALLS(Piece.Lane.SMALL_CALLS),
  LARGE_CALLS(Piece.Lane.LARGE_CALLS);

  public static final int LARGEST_SMALL = 4096;

  final Piece.Lane wire;

  Lane(Piece.Lane wire) {
    this.wire = wire;
  }

  /** For what an application sends or gets back. */
  public static Lane ofCall(int bytes) {
    return bytes > LARGEST_SMALL ? LARGE_CALLS : SMALL_CALLS;
  }
}
