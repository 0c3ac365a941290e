package dev.diadem.internal.http;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.diadem.Event;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import java.nio.ByteBuffer;
import java.util.Base64;
import org.jspecify.annotations.Nullable;

/**
 * One server-sent event, in pieces. A payload is encoded as it is written, so a reader that stalls
 * holds no copy of it.
 */
final class EventText {
  /** A multiple of three, so that only the last piece is padded. */
  private static final int PIECE_BYTES = 3 << 13;

  private final @Nullable ByteBuffer payload;
  private final String end;
  private String start;
  private boolean finished;

  EventText(Event event) {
    String json = JsonText.write(Json.event(event));
    this.payload =
        event instanceof Event.Message message
            ? message.payload().asByteBuffer()
            : event instanceof Event.Query query ? query.payload().asByteBuffer() : null;
    String fields = json.substring(0, json.length() - 1);
    this.start = "data: " + fields + (payload == null ? "" : ",\"payload\":\"");
    this.end = payload == null ? "}\n\n" : "\"}\n\n";
  }

  boolean isFinished() {
    return finished;
  }

  ByteBuf nextPiece() {
    byte[] raw = new byte[payload == null ? 0 : Math.min(payload.remaining(), PIECE_BYTES)];
    finished = payload == null || !payload.get(raw).hasRemaining();
    byte[] before = start.getBytes(UTF_8);
    start = "";
    return Unpooled.copiedBuffer(
        before, Base64.getEncoder().encode(raw), (finished ? end : "").getBytes(UTF_8));
  }
}
