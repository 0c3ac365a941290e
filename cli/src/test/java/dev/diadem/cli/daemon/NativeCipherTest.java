package dev.diadem.cli.daemon;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.protobuf.ByteString;
import dev.diadem.internal.security.ClusterKey;
import dev.diadem.internal.security.Encryption;
import dev.diadem.internal.wire.Envelope;
import java.security.Provider;
import java.security.Security;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

class NativeCipherTest {
  private final ClusterKey key = ClusterKey.generate();

  private Envelope envelope() {
    return new Envelope("shop", new Encryption("shop", () -> List.of(key)));
  }

  private static ByteString open(Envelope envelope, byte[] datagram) {
    return envelope.open(datagram, (kind, reason) -> {});
  }

  @AfterEach
  void uninstall() {
    Security.removeProvider(Encryption.PREFERRED_PROVIDER);
  }

  @Test
  void aDaemonAndAnEmbeddedPeerReadEachOtherAtEverySize() {
    Envelope embedded = envelope();
    NativeCipher.install();
    Envelope daemon = envelope();

    assertThat(Security.getProviders())
        .endsWith(Security.getProvider(Encryption.PREFERRED_PROVIDER));
    var random = new Random(1);
    for (int size = 0; size <= Envelope.MAX_BODY_BYTES; size++) {
      var body = new byte[size];
      random.nextBytes(body);
      assertThat(open(embedded, daemon.seal(body)).toByteArray()).isEqualTo(body);
      assertThat(open(daemon, embedded.seal(body)).toByteArray()).isEqualTo(body);
    }
  }

  @Test
  void aProviderThatTheJdkRefusesIsLeftOut() {
    NativeCipher.install(
        new Provider(Encryption.PREFERRED_PROVIDER, "1", "") {
          @Override
          public Service getService(String type, String algorithm) {
            throw new SecurityException("JCE cannot authenticate the provider");
          }
        });

    assertThat(open(envelope(), envelope().seal(new byte[1])).size()).isOne();
  }

  @Test
  void noChangePassesAndNoneSpoilsTheNextDatagram() {
    NativeCipher.install();
    Envelope sender = envelope();
    Envelope receiver = envelope();

    for (int bit = 0; bit < 8 * sender.seal(new byte[20]).length; bit++) {
      byte[] datagram = sender.seal(new byte[20]);
      byte[] damaged = datagram.clone();
      damaged[bit / 8] ^= (byte) (1 << (bit % 8));
      assertThat(open(receiver, damaged)).isNull();
      assertThat(open(receiver, Arrays.copyOf(datagram, bit / 8))).isNull();
      assertThat(open(receiver, datagram).toByteArray()).isEqualTo(new byte[20]);
    }
  }
}
