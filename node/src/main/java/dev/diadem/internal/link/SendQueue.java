package dev.diadem.internal.link;

import com.google.protobuf.ByteString;
import dev.diadem.internal.identity.Digests;
import dev.diadem.internal.kernel.Capacity;
import dev.diadem.proto.Chunk;
import dev.diadem.proto.Piece;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The messages that wait in one lane of a link. Small ones share a chunk, and large ones are split.
 */
final class SendQueue {
  static final int MAX_BYTES = 8 << 20;

  /** What a queued message costs besides its bytes, which also bounds their number. */
  private static final int ENTRY_BYTES = 64;

  /** The most that a piece adds to its data. */
  private static final int PIECE_OVERHEAD = 19;

  /** A message that waits. */
  record Entry(ByteString message, Receipt receipt, boolean patient) {}

  @Capacity(MAX_BYTES / 1024)
  private final Deque<Entry> entries = new ArrayDeque<>(0);

  private int headOffset;
  private long bytes;

  boolean isHalfway() {
    return headOffset > 0 && !entries.isEmpty();
  }

  boolean isEmpty() {
    return entries.isEmpty();
  }

  boolean hasRoomFor(int size, int limit) {
    if (entries.isEmpty() || bytes < 0 || bytes > MAX_BYTES) {
      recount();
    }
    return bytes + size + ENTRY_BYTES <= limit;
  }

  long bytes() {
    return entries.isEmpty() ? 0 : bytes;
  }

  void recount() {
    bytes = 0;
    for (Entry entry : entries) {
      bytes += entry.message.size() + ENTRY_BYTES;
    }
  }

  void add(Entry entry) {
    headOffset = entries.isEmpty() ? 0 : headOffset;
    entries.add(entry);
    bytes += entry.message.size() + ENTRY_BYTES;
  }

  @Nullable OutgoingChunk fetch(Lane lane, int room) {
    if (entries.isEmpty()) {
      return null;
    }
    var chunk = Chunk.newBuilder();
    var receipts = new ArrayList<Receipt>(Math.min(entries.size(), 8));
    int free = room - PIECE_OVERHEAD;
    boolean patient = true;
    while (!entries.isEmpty() && free > 0) {
      ByteString message = entries.element().message;
      patient &= entries.element().patient;
      int offset = headOffset < 0 || headOffset > message.size() ? 0 : headOffset;
      int rest = message.size() - offset;
      var piece = Piece.newBuilder().setOffset(offset).setLane(lane.wire);
      if (rest > free) {
        // A message that fits in a chunk of its own waits for one.
        if (chunk.getPiecesCount() == 0 || rest > room - PIECE_OVERHEAD) {
          headOffset = offset + free;
          chunk.addPieces(piece.setData(message.substring(offset, headOffset)).setMore(true));
        }
        break;
      }
      piece.setData(message.substring(offset)).setChecksum(offset > 0 ? Digests.crc(message) : 0);
      Piece whole = piece.build();
      chunk.addPieces(whole);
      free -= whole.getSerializedSize() + 3;
      receipts.add(removeHead());
    }
    return new OutgoingChunk(chunk.build().toByteString(), receipts, patient);
  }

  /** The pieces sent so far may be lost, so a half-sent message starts again. */
  void rewind() {
    headOffset = 0;
  }

  List<Receipt> drain() {
    var receipts = new ArrayList<Receipt>();
    while (!entries.isEmpty()) {
      receipts.add(removeHead());
    }
    return receipts;
  }

  private Receipt removeHead() {
    Entry head = entries.remove();
    headOffset = 0;
    bytes -= head.message.size() + ENTRY_BYTES;
    return head.receipt;
  }
}
