package dev.diadem.internal.link;

import com.google.protobuf.ByteString;
import com.google.protobuf.UnsafeByteOperations;
import dev.diadem.internal.identity.Digests;
import dev.diadem.internal.kernel.CoreMemory;
import dev.diadem.internal.kernel.Count;
import dev.diadem.internal.kernel.Env;
import dev.diadem.proto.Piece;
import org.jspecify.annotations.Nullable;

/** Turns delivered chunks back into messages. A piece that does not fit is ignored. */
final class Reassembly {
  private static final int LARGEST_COPY = 64 << 10;

  private final Env env;

  /** The start of a message in each lane. */
  private ByteString protocol = ByteString.EMPTY;

  private ByteString small = ByteString.EMPTY;
  private ByteString large = ByteString.EMPTY;

  Reassembly(Env env) {
    this.env = env;
  }

  int size() {
    return protocol.size() + small.size() + large.size();
  }

  void forgetLarge() {
    if (!large.isEmpty()) {
      large = ByteString.EMPTY;
    }
  }

  private ByteString partial(Piece.Lane lane) {
    return lane == Piece.Lane.SMALL_CALLS
        ? small
        : lane == Piece.Lane.LARGE_CALLS ? large : protocol;
  }

  private void keep(Piece.Lane lane, ByteString partial) {
    switch (lane) {
      case SMALL_CALLS -> small = partial;
      case LARGE_CALLS -> large = partial;
      default -> protocol = partial;
    }
  }

  /** The message that this piece completes, if any. */
  @Nullable ByteString add(Piece piece) {
    Piece.Lane lane = piece.getLane();
    if (piece.getOffset() == 0) {
      keep(lane, piece.getMore() ? piece.getData() : ByteString.EMPTY);
      return piece.getMore() ? null : piece.getData();
    }
    if (piece.getOffset() != partial(lane).size()) {
      return null;
    }
    ByteString joined = partial(lane).concat(piece.getData());
    if (joined.size() > Links.MAX_MESSAGE_BYTES || (piece.getMore() && !hasRoomFor(piece))) {
      env.count(Count.REASSEMBLY_REFUSED);
      keep(lane, ByteString.EMPTY);
      return null;
    }
    keep(lane, piece.getMore() ? joined : ByteString.EMPTY);
    if (piece.getMore()) {
      return null;
    }
    // Protobuf reads an array much faster than a chain of pieces, but a large copy has no budget.
    ByteString whole =
        joined.size() > LARGEST_COPY
            ? joined
            : UnsafeByteOperations.unsafeWrap(joined.toByteArray());
    return Digests.crc(whole) == piece.getChecksum() ? whole : null;
  }

  /**
   * The large payloads of all links have one share, so that they leave room to deliver them.
   * However full the budget is, there is room for one of them, and beyond that for the protocol.
   */
  private boolean hasRoomFor(Piece piece) {
    CoreMemory memory = env.memory();
    long all = memory.held(CoreMemory.Use.REASSEMBLY);
    int size = piece.getData().size();
    return piece.getLane() == Piece.Lane.LARGE_CALLS
        ? all < Links.MAX_MESSAGE_BYTES || memory.admitsMore(all, size)
        : all < 3L * Links.MAX_MESSAGE_BYTES
            || memory.admitsMore(partial(piece.getLane()).size(), size);
  }
}
