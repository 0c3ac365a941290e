package dev.diadem.internal.wire;

import com.google.protobuf.ByteString;
import com.google.protobuf.UnsafeByteOperations;
import dev.diadem.internal.kernel.Count;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.nio.ByteOrder;
import java.util.Arrays;
import java.util.zip.CRC32C;
import org.jspecify.annotations.Nullable;

/** The body in the clear, and then CRC-32C of everything. It stops accidents and not attackers. */
final class Checksum implements Envelope.Protection {
  private static final VarHandle INTEGERS =
      MethodHandles.byteArrayViewVarHandle(int[].class, ByteOrder.BIG_ENDIAN);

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
    int end = header.length + body.length;
    byte[] datagram = Arrays.copyOf(header, end + Integer.BYTES);
    System.arraycopy(body, 0, datagram, header.length, body.length);
    INTEGERS.set(datagram, end, checksum(datagram, end));
    return datagram;
  }

  @Override
  public @Nullable ByteString open(byte[] datagram, Envelope.Drops drops) {
    int end = datagram.length - Integer.BYTES;
    if (end < Envelope.HEADER_BYTES
        || (int) INTEGERS.get(datagram, end) != checksum(datagram, end)) {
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
