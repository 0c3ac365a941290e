package dev.diadem.internal.link;

import com.google.protobuf.ByteString;
import org.jspecify.annotations.Nullable;

/** The one chunk in flight, for a link that carries one at a time. */
public final class ChunkInFlight {
  private final Link.Port port;
  private @Nullable OutgoingChunk outgoing;

  public ChunkInFlight(Link.Port port) {
    this.port = port;
  }

  /** Takes on the next chunk, of at most this many bytes, or returns null if none is waiting. */
  public @Nullable ByteString load(int room) {
    outgoing = port.fetch(room);
    return outgoing == null ? null : outgoing.chunk();
  }

  public boolean loaded() {
    return outgoing != null;
  }

  public void complete(Outcome outcome) {
    OutgoingChunk done = outgoing;
    outgoing = null;
    if (done != null) {
      port.complete(done, outcome);
    }
  }
}
