package dev.diadem.internal.security;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.google.protobuf.ByteString;
import dev.diadem.internal.kernel.Count;
import dev.diadem.internal.wire.Envelope;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.HexFormat;
import java.util.List;
import java.util.Random;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class EncryptionTest {
  private static final byte[] BODY = "a secret body".getBytes(UTF_8);

  private final ClusterKey key = ClusterKey.generate();
  private final List<Count> drops = new ArrayList<>();

  private static Envelope envelope(ClusterKey... keys) {
    return new Envelope("shop", new Encryption("shop", () -> List.of(keys)));
  }

  private ByteString open(Envelope envelope, byte[] datagram) {
    return envelope.open(datagram, (kind, reason) -> drops.add(kind));
  }

  @Test
  void onlyAHolderOfTheKeyReadsADatagramAndNoChangeToItPasses() {
    byte[] datagram = envelope(key).seal(BODY);
    assertThat(new String(datagram, StandardCharsets.ISO_8859_1)).doesNotContain("secret");
    assertThat(envelope(key).seal(new byte[Envelope.MAX_BODY_BYTES]))
        .hasSize(Envelope.MAX_DATAGRAM_BYTES);

    assertThat(open(envelope(ClusterKey.generate()), datagram)).isNull();
    assertThat(open(new Envelope("shop"), datagram)).isNull();
    assertThat(open(envelope(key), new Envelope("shop").seal(BODY))).isNull();
    assertThat(drops).hasSize(3).containsOnly(Count.WRONG_KEY);
    Envelope receiver = envelope(ClusterKey.generate(), key);
    for (int bit = 0; bit < 8 * datagram.length; bit++) {
      byte[] damaged = datagram.clone();
      damaged[bit / 8] ^= (byte) (1 << (bit % 8));
      assertThat(open(receiver, damaged)).isNull();
      assertThat(open(receiver, Arrays.copyOf(datagram, bit / 8))).isNull();
    }
    assertThat(open(receiver, datagram).toByteArray()).isEqualTo(BODY);
  }

  @Test
  void noSaltAndCounterRepeatAcrossProcessesOrRestarts() {
    Stream<String> nonces =
        Stream.generate(() -> envelope(key))
            .limit(100)
            .flatMap(
                process ->
                    Stream.generate(() -> HexFormat.of().formatHex(process.seal(BODY), 6, 24))
                        .limit(100));

    assertThat(nonces.distinct().count()).isEqualTo(10_000);
  }

  @Test
  void reorderedDatagramsPassOnceAndReplaysNever() {
    Envelope sender = envelope(key);
    Envelope receiver = envelope(key);
    List<byte[]> sent =
        Stream.generate(() -> sender.seal(BODY)).limit(3L * ReplayWindow.WIDTH).toList();
    var reordered = new ArrayList<>(sent);
    for (int from = 0; from < sent.size(); from += 1024) {
      Collections.shuffle(reordered.subList(from, from + 1024), new Random(from));
    }

    assertThat(reordered).allMatch(datagram -> open(receiver, datagram) != null);
    assertThat(sent).allMatch(datagram -> open(receiver, datagram) == null);
    assertThat(drops).containsOnly(Count.REPLAYED);
  }

  @Test
  void aRemovedKeyStopsWorkingEvenForASessionThatWasOpen() {
    var keys = new ArrayList<>(List.of(ClusterKey.generate(), key));
    var receiver = new Envelope("shop", new Encryption("shop", () -> keys));
    Envelope sender = envelope(key);
    assertThat(open(receiver, sender.seal(BODY))).isNotNull();

    keys.remove(key);

    assertThat(open(receiver, sender.seal(BODY))).isNull();
  }
}
