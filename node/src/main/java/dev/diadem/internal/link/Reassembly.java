package dev.diadem.internal.link;

import com.google.protobuf.ByteString;
import dev.diadem.internal.identity.Digests;
import dev.diadem.internal.kernel.CoreMemory;
import dev.diadem.internal.kernel.Count;
import dev.diadem.internal.kernel.Env;
import dev.diadem.proto.Piece;
import org.jspecify.annotations.Nullable;

/** Turns delivered chunks back into messages. A piece that does not fit is ignored. */
final class Reassembly {
  private final Env env;
  private ByteString partial = ByteString.EMPTY;

  Reassembly(Env env) {
    this.env = env;
  }

  int size() {
    return partial.size();
  }

  void clear() {
    partial = ByteString.EMPTY;
  }

  /** The message that this piece completes, if any. */
  @Nullable ByteString add(Piece piece) {
    if (piece.getOffset() == 0) {
      partial = piece.getMore() ? piece.getData() : ByteString.EMPTY;
      return piece.getMore() ? null : piece.getData();
    }
    if (piece.getOffset() != partial.size()) {
      return null;
    }
    ByteString joined = partial.concat(piece.getData());
    if (joined.size() > Links.MAX_MESSAGE_BYTES || (piece.getMore() && !hasRoomFor(piece))) {
      env.count(Count.REASSEMBLY_REFUSED);
      clear();
      return null;
    }
    partial = piece.getMore() ? joined : ByteString.EMPTY;
    return !piece.getMore() && Digests.crc(joined) == piece.getChecksum() ? joined : null;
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
        : all < 3L * Links.MAX_MESSAGE_BYTES || memory.admitsMore(partial.size(), size);
  }
}
