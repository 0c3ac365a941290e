package dev.diadem.internal.link;

import com.google.protobuf.ByteString;
import dev.diadem.internal.kernel.ArbitraryState;
import dev.diadem.internal.kernel.Scramblable;
import org.jspecify.annotations.Nullable;

/** The one chunk in flight, for a link that carries one at a time. */
public final class ChunkInFlight implements Scramblable {
  private final Link.Port port;
  private @Nullable OutgoingChunk parcel;

  public ChunkInFlight(Link.Port port) {
    this.port = port;
  }

  /** Takes on the next chunk, of at most this many bytes, or returns null if none is waiting. */
  public @Nullable ByteString load(int room) {
    parcel = port.fetch(room);
    return parcel == null ? null : parcel.chunk();
  }

  public boolean loaded() {
    return parcel != null;
  }

  public void settle(Outcome outcome) {
    OutgoingChunk done = parcel;
    parcel = null;
    if (done != null) {
      port.settle(done, outcome);
    }
  }

  @Override
  public void scramble(ArbitraryState chaos) {
    parcel = chaos.flip() ? parcel : OutgoingChunk.ghost(chaos);
  }
}
