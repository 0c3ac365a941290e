package dev.diadem.internal.link;

import com.google.protobuf.ByteString;
import dev.diadem.internal.kernel.ArbitraryState;
import dev.diadem.internal.kernel.Scramblable;
import org.jspecify.annotations.Nullable;

/** The one chunk in flight, for a link that carries one at a time. */
public final class ChunkInFlight implements Scramblable {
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

  @Override
  public void scramble(ArbitraryState arbitrary) {
    outgoing = arbitrary.flip() ? outgoing : OutgoingChunk.ghost(arbitrary);
  }
}
