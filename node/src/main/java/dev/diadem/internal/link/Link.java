package dev.diadem.internal.link;

import com.google.protobuf.ByteString;
import dev.diadem.internal.path.RoundTrip;
import dev.diadem.proto.Frame;
import org.jspecify.annotations.Nullable;

/** One end of a data-link protocol: it sends chunks to one peer and receives chunks from it. */
public interface Link {
  /** What a link is plugged into. */
  interface Port {
    /** The next chunk to carry, of at most this many bytes, or null if nothing is waiting. */
    @Nullable OutgoingChunk fetch(int room);

    boolean hasWaiting();

    /** Whether the protocol has something waiting and nothing in flight. */
    boolean hasUrgent();

    /** The other end has delivered this chunk, or we will never know whether it did. */
    void complete(OutgoingChunk outgoing, Outcome outcome);

    void deliver(ByteString chunk);

    /** Whether there is memory to keep a chunk that has come before its turn. */
    boolean mayBuffer(ByteString chunk);

    /** The size of the largest frame that the path now carries in one datagram. */
    int frameRoom();

    /** The size of the largest frame that {@link #emit} takes. */
    int largestFrame();

    RoundTrip roundTrip();

    /** How much longer than on a healthy local network to wait for the other end. */
    long allowance();

    /** Adds a sample to that. */
    void measured(long roundTrip);

    void emit(Frame.Builder frame);

    /** Sends a frame as a packet of its own, for protocols that count packets. */
    void emitAlone(Frame.Builder frame);
  }

  void receive(Frame frame);

  /** Acts on due timers and sends whatever may be sent. */
  void advance();

  /** Whether a chunk is in flight. */
  boolean busy();

  /** How long {@link #advance} will go on holding an acknowledgement back, if it has one. */
  default long untilAcknowledgement() {
    return Long.MAX_VALUE;
  }

  /** The memory that the chunks in flight take, if there can be more than one. */
  default int bytesInFlight() {
    return 0;
  }

  /** Likewise for those that have come before their turn. */
  default int bytesBuffered() {
    return 0;
  }

  /** How long until a timer of the sending side wants {@link #advance} called. */
  long untilDue();

  /** Whether the other end has echoed something that it can only have got at its address. */
  default boolean verified() {
    return true;
  }

  /** Does now whatever set-up the first chunk would have to wait for. */
  default void prepare() {}

  /** Completes every chunk in flight as unknown. An idle link may be used again after that. */
  void abandon();
}
