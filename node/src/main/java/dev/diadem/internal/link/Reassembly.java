package dev.diadem.internal.link;

import com.google.protobuf.ByteString;
import dev.diadem.internal.identity.Digests;
import dev.diadem.internal.kernel.Count;
import dev.diadem.internal.kernel.Env;
import dev.diadem.proto.Piece;
import org.jspecify.annotations.Nullable;

/** Turns delivered chunks back into messages. A piece that does not fit is ignored. */
final class Reassembly {
  private ByteString partial = ByteString.EMPTY;

  /** What the unfinished messages of all links hold together. It is counted afresh each second. */
  static final class Budget {
    private static final long MAX_BYTES = 32 << 20;
    private long used;

    void recount(long bytes) {
      used = bytes;
    }
  }

  private final Env env;
  private final Budget budget;

  Reassembly(Env env, Budget budget) {
    this.env = env;
    this.budget = budget;
  }

  int size() {
    return partial.size();
  }

  private void keep(ByteString bytes) {
    budget.used += bytes.size() - partial.size();
    partial = bytes;
  }

  /** The message that this piece completes, if any. */
  @Nullable ByteString add(Piece piece) {
    if (piece.getOffset() == 0) {
      keep(piece.getMore() ? piece.getData() : ByteString.EMPTY);
      return piece.getMore() ? null : piece.getData();
    }
    if (piece.getOffset() != partial.size()) {
      return null;
    }
    ByteString joined = partial.concat(piece.getData());
    if (joined.size() > Links.MAX_MESSAGE_BYTES || budget.used > Budget.MAX_BYTES) {
      env.count(Count.REASSEMBLY_REFUSED);
      keep(ByteString.EMPTY);
      return null;
    }
    keep(piece.getMore() ? joined : ByteString.EMPTY);
    return !piece.getMore() && Digests.crc(joined) == piece.getChecksum() ? joined : null;
  }
}
