package dev.diadem.internal.runtime.net;

import dev.diadem.internal.wire.Envelope;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufAllocator;
import io.netty.buffer.Unpooled;
import io.netty.channel.DefaultMaxMessagesRecvByteBufAllocator;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;

/**
 * The direct buffers of one UDP socket. They are all of one size and belong to one thread, so they
 * are simply used again. Each is free while this class holds the only reference to it.
 */
final class DatagramBuffers extends DefaultMaxMessagesRecvByteBufAllocator {
  /** One byte more than the limit, so that an oversized datagram is seen as such when it is cut. */
  private static final int SIZE = Envelope.MAX_DATAGRAM_BYTES + 1;

  private static final int MOST_READS = 64;
  private static final int MOST_KEPT = 64;

  private final List<ByteBuf> kept = new ArrayList<>();
  private int next;

  DatagramBuffers() {
    super(MOST_READS);
  }

  /** An empty one, which its last user must release. */
  ByteBuf take(ByteBufAllocator otherwise) {
    if (!kept.isEmpty() && kept.get(0).refCnt() == 1) {
      next = 0;
    }
    if (next == kept.size() && next < MOST_KEPT) {
      kept.add(Unpooled.wrappedBuffer(ByteBuffer.allocateDirect(SIZE)));
    }
    return next < kept.size() && kept.get(next).refCnt() == 1
        ? kept.get(next++).clear().retain()
        : otherwise.directBuffer(SIZE, SIZE);
  }

  @Override
  public MaxMessageHandle newHandle() {
    return new MaxMessageHandle() {
      @Override
      public int guess() {
        return SIZE;
      }

      @Override
      public ByteBuf allocate(ByteBufAllocator allocator) {
        return take(allocator);
      }
    };
  }
}
