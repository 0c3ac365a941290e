package dev.diadem.internal.wire;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.protobuf.ByteString;
import dev.diadem.internal.identity.Digests;
import dev.diadem.internal.kernel.Count;
import dev.diadem.internal.kernel.Tuning;
import java.nio.ByteBuffer;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * Binds a datagram to a wire version and a cluster. The layout is version (1 byte), protection (1)
 * and cluster (4), and then the body as its {@link Protection} has it.
 */
public final class Envelope {
  public static final int MAX_DATAGRAM_BYTES = Tuning.LARGEST_DATAGRAM;

  /** Leaves room for the largest form of protection. */
  public static final int MAX_BODY_BYTES = MAX_DATAGRAM_BYTES - 40;

  public static final int HEADER_BYTES = 6;

  private static final byte MAGIC = (byte) 0xd0;
  private static final int VERSION = 1;

  /** Told why a datagram was dropped. */
  public interface Drops {
    void dropped(Count kind, String reason);
  }

  /** What guards the header and the body. */
  public interface Protection {
    int CHECKSUMMED = 0;
    int ENCRYPTED = 1;

    int kind();

    /** The bytes that it adds to the header and the body. */
    int overhead();

    /** The whole datagram, starting with the header. */
    byte[] seal(byte[] header, byte[] body);

    @Nullable ByteString open(byte[] datagram, Drops drops);
  }

  private final byte[] header;
  private final Protection protection;

  /** With a checksum only. */
  public Envelope(String cluster) {
    this(cluster, new Checksum());
  }

  public Envelope(String cluster, Protection protection) {
    this.protection = protection;
    this.header =
        ByteBuffer.allocate(HEADER_BYTES)
            .put((byte) (MAGIC | VERSION))
            .put((byte) protection.kind())
            .putInt((int) Digests.sha256(cluster.getBytes(UTF_8)))
            .array();
  }

  /** The bytes that it adds to a body. */
  public int overhead() {
    return HEADER_BYTES + protection.overhead();
  }

  public byte[] seal(byte[] body) {
    return protection.seal(header, body);
  }

  /** The body, or null after telling {@code drops} why there is none. */
  public @Nullable ByteString open(byte[] datagram, Drops drops) {
    if (datagram.length < HEADER_BYTES
        || datagram.length > MAX_DATAGRAM_BYTES
        || (datagram[0] & ~0xf) != MAGIC
        || (datagram[1] & ~1) != 0) {
      drops.dropped(Count.MALFORMED, "it is not a Diadem datagram");
    } else if (datagram[0] != header[0]) {
      drops.dropped(Count.WRONG_VERSION, "its major wire version is not " + VERSION);
    } else if (!Arrays.equals(datagram, 2, HEADER_BYTES, header, 2, HEADER_BYTES)) {
      drops.dropped(Count.WRONG_CLUSTER, "it belongs to another cluster; compare --cluster");
    } else if (datagram[1] != header[1]) {
      drops.dropped(
          Count.WRONG_KEY,
          datagram[1] == Protection.ENCRYPTED
              ? "it is encrypted, and this process has no --key-file"
              : "it is not encrypted; give its sender the --key-file");
    } else {
      return protection.open(datagram, drops);
    }
    return null;
  }
}
