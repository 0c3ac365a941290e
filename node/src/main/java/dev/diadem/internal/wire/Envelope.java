package dev.diadem.internal.wire;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.protobuf.ByteString;
import com.google.protobuf.UnsafeByteOperations;
import dev.diadem.internal.identity.Digests;
import dev.diadem.internal.kernel.Count;
import java.nio.ByteBuffer;
import java.util.zip.CRC32C;
import org.jspecify.annotations.Nullable;

/**
 * Binds a datagram to a wire version and a cluster, and protects it with a checksum. The layout is
 * version (1 byte), protection (1), cluster (4), body, and CRC-32C of all that (4).
 */
public final class Envelope {
  public static final int MAX_DATAGRAM_BYTES = 1200;

  /** Leaves room for the largest form of protection. */
  public static final int MAX_BODY_BYTES = MAX_DATAGRAM_BYTES - 40;

  private static final byte MAGIC = (byte) 0xd0;
  private static final int VERSION = 1;
  private static final byte CHECKSUMMED = 0;
  private static final int HEADER_BYTES = 6;
  private static final int CHECKSUM_BYTES = 4;

  /** Told why a datagram was dropped. */
  public interface Drops {
    void dropped(Count kind, String reason);
  }

  private final int cluster;

  public Envelope(String cluster) {
    this.cluster = (int) Digests.sha256(cluster.getBytes(UTF_8));
  }

  public byte[] seal(byte[] body) {
    var out = ByteBuffer.allocate(HEADER_BYTES + body.length + CHECKSUM_BYTES);
    out.put((byte) (MAGIC | VERSION)).put(CHECKSUMMED).putInt(cluster).put(body);
    return out.putInt(checksum(out.array(), out.position())).array();
  }

  /** The body, or null after telling {@code drops} why there is none. */
  public @Nullable ByteString open(byte[] datagram, Drops drops) {
    int end = datagram.length - CHECKSUM_BYTES;
    var in = ByteBuffer.wrap(datagram);
    if (end < HEADER_BYTES || datagram.length > MAX_DATAGRAM_BYTES || (in.get(0) & ~0xf) != MAGIC) {
      drops.dropped(Count.MALFORMED, "it is not a Diadem datagram");
    } else if ((in.get(0) & 0xf) != VERSION) {
      drops.dropped(Count.WRONG_VERSION, "its major wire version is not " + VERSION);
    } else if (in.get(1) != CHECKSUMMED || in.getInt(end) != checksum(datagram, end)) {
      drops.dropped(Count.MALFORMED, "its checksum is wrong");
    } else if (in.getInt(2) != cluster) {
      drops.dropped(Count.WRONG_CLUSTER, "it belongs to another cluster; compare --cluster");
    } else {
      return UnsafeByteOperations.unsafeWrap(datagram, HEADER_BYTES, end - HEADER_BYTES);
    }
    return null;
  }

  private static int checksum(byte[] bytes, int length) {
    var crc = new CRC32C();
    crc.update(bytes, 0, length);
    return (int) crc.getValue();
  }
}
