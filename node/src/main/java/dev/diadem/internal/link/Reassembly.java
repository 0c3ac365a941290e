package dev.diadem.internal.link;

import com.google.protobuf.ByteString;
import dev.diadem.internal.identity.Digests;
import dev.diadem.internal.kernel.Chaos;
import dev.diadem.internal.kernel.Scramblable;
import dev.diadem.proto.Piece;
import org.jspecify.annotations.Nullable;

/** Turns delivered chunks back into messages. A piece that does not fit is ignored. */
final class Reassembly implements Scramblable {
  private ByteString partial = ByteString.EMPTY;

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
    if (joined.size() > Links.MAX_MESSAGE_BYTES) {
      partial = ByteString.EMPTY;
      return null;
    }
    partial = piece.getMore() ? joined : ByteString.EMPTY;
    return !piece.getMore() && Digests.crc(joined) == piece.getChecksum() ? joined : null;
  }

  @Override
  public void scramble(Chaos chaos) {
    partial = chaos.bytes(40);
  }
}
