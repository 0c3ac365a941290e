package dev.diadem.internal.link.arq;

import com.google.protobuf.ByteString;
import com.google.zxing.common.reedsolomon.GenericGF;
import com.google.zxing.common.reedsolomon.ReedSolomonDecoder;
import com.google.zxing.common.reedsolomon.ReedSolomonEncoder;
import com.google.zxing.common.reedsolomon.ReedSolomonException;
import dev.diadem.internal.identity.Digests;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Codes a batch into packets of which any c may be wrong, at unknown positions. The batch is cut
 * into words, each word gets 2c Reed-Solomon check symbols, and packet i holds symbol i of every
 * word.
 */
record BatchCode(int capacity, int dataPackets) {
  /**
   * A length and a checksum. The checksum keeps a batch with more than c errors from being
   * delivered.
   */
  static final int HEADER_BYTES = 6;

  private static final GenericGF FIELD = GenericGF.DATA_MATRIX_FIELD_256;

  int packets() {
    return dataPackets + 2 * capacity;
  }

  List<ByteString> encode(ByteString batch) {
    int words = (HEADER_BYTES + batch.size() + dataPackets - 1) / dataPackets;
    var plain = ByteBuffer.allocate(words * dataPackets);
    plain
        .putShort((short) batch.size())
        .putInt(Digests.crc(batch))
        .put(batch.toByteArray())
        .rewind();
    var payloads = new byte[packets()][words];
    var encoder = new ReedSolomonEncoder(FIELD);
    var word = new int[packets()];
    for (int w = 0; w < words; w++) {
      for (int i = 0; i < dataPackets; i++) {
        word[i] = Byte.toUnsignedInt(plain.get());
      }
      encoder.encode(word, 2 * capacity);
      for (int i = 0; i < word.length; i++) {
        payloads[i][w] = (byte) word[i];
      }
    }
    return Stream.of(payloads).map(ByteString::copyFrom).toList();
  }

  /** The batch, or null if too many packets were wrong. */
  @Nullable ByteString decode(List<ByteString> payloads) {
    // Most packets are right, so the median length is the true one.
    int words =
        payloads.stream().mapToInt(ByteString::size).sorted().toArray()[payloads.size() / 2];
    var plain = ByteBuffer.allocate(words * dataPackets);
    var decoder = new ReedSolomonDecoder(FIELD);
    var word = new int[packets()];
    for (int w = 0; w < words; w++) {
      for (int i = 0; i < word.length; i++) {
        word[i] = w < payloads.get(i).size() ? Byte.toUnsignedInt(payloads.get(i).byteAt(w)) : 0;
      }
      try {
        decoder.decode(word, 2 * capacity);
      } catch (ReedSolomonException
          | IllegalStateException
          | IllegalArgumentException
          | ArithmeticException e) {
        return null;
      }
      for (int i = 0; i < dataPackets; i++) {
        plain.put((byte) word[i]);
      }
    }
    return unframe(plain);
  }

  private static @Nullable ByteString unframe(ByteBuffer plain) {
    int room = plain.capacity() - HEADER_BYTES;
    if (room < 0 || Short.toUnsignedInt(plain.getShort(0)) > room) {
      return null;
    }
    var batch =
        ByteString.copyFrom(plain.slice(HEADER_BYTES, Short.toUnsignedInt(plain.getShort(0))));
    return Digests.crc(batch) == plain.getInt(2) ? batch : null;
  }
}
