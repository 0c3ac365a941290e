package dev.diadem.internal.wire;

import com.google.protobuf.ByteString;
import com.google.protobuf.UnsafeByteOperations;
import dev.diadem.internal.kernel.Count;
import java.nio.ByteBuffer;
import java.util.zip.CRC32C;
import org.jspecify.annotations.Nullable;

/** The body in the clear, and then CRC-32C of everything. It stops accidents and not attackers. */
final class Checksum implements Envelope.Protection {
  @Override
  public int kind() {
    return CHECKSUMMED;
  }

  @Override
  public int overhead() {
    return Integer.BYTES;
  }

  @Override
  public byte[] seal(byte[] header, byte[] body) {
    var out =
        ByteBuffer.allocate(header.length + body.length + Integer.BYTES).put(header).put(body);
    return out.putInt(checksum(out.array(), out.position())).array();
  }

  @Override
  public @Nullable ByteString open(byte[] datagram, Envelope.Drops drops) {
    int end = datagram.length - Integer.BYTES;
    if (end < Envelope.HEADER_BYTES
        || ByteBuffer.wrap(datagram).getInt(end) != checksum(datagram, end)) {
      drops.dropped(Count.MALFORMED, "its checksum is wrong");
      return null;
    }
    return UnsafeByteOperations.unsafeWrap(
        datagram, Envelope.HEADER_BYTES, end - Envelope.HEADER_BYTES);
  }

  private static int checksum(byte[] bytes, int length) {
    var crc = new CRC32C();
    crc.update(bytes, 0, length);
    return (int) crc.getValue();
  }
}
