package dev.diadem.internal.wire;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.google.protobuf.ByteString;
import dev.diadem.internal.kernel.Count;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import org.junit.jupiter.api.Test;

class EnvelopeTest {
  private static final byte[] BODY = "body".getBytes(UTF_8);

  private final List<Count> drops = new ArrayList<>();

  private ByteString open(Envelope envelope, byte[] datagram) {
    return envelope.open(datagram, (kind, reason) -> drops.add(kind));
  }

  @Test
  void theLayoutOfVersionOneIsFixed() {
    assertThat(HexFormat.of().formatHex(new Envelope("shop").seal(BODY)))
        .isEqualTo("d1002c6a703d626f6479f9d2b188");
  }

  @Test
  void everyFlippedBitAndEveryTruncationIsDropped() {
    var envelope = new Envelope("shop");
    byte[] datagram = envelope.seal(BODY);
    assertThat(open(envelope, datagram).toByteArray()).isEqualTo(BODY);
    for (int bit = 0; bit < 8 * datagram.length; bit++) {
      byte[] damaged = datagram.clone();
      damaged[bit / 8] ^= (byte) (1 << bit % 8);
      assertThat(open(envelope, damaged)).isNull();
      assertThat(open(envelope, Arrays.copyOf(datagram, bit / 8))).isNull();
    }
    assertThat(drops).hasSize(16 * datagram.length).contains(Count.WRONG_VERSION, Count.MALFORMED);
  }

  @Test
  void anotherClustersDatagramIsToldApartFromNoise() {
    assertThat(open(new Envelope("shop"), new Envelope("bank").seal(BODY))).isNull();
    assertThat(drops).containsExactly(Count.WRONG_CLUSTER);
  }
}
