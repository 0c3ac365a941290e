package dev.diadem.simulator.wire;

import static java.time.Duration.ofSeconds;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.google.protobuf.ByteString;
import com.google.protobuf.UnknownFieldSet;
import dev.diadem.internal.identity.PeerRef;
import dev.diadem.internal.kernel.Tuning;
import dev.diadem.internal.scramble.ArbitraryState;
import dev.diadem.internal.wire.Received;
import dev.diadem.internal.wire.Wire;
import dev.diadem.proto.Datagram;
import dev.diadem.proto.Frame;
import dev.diadem.proto.Ref;
import dev.diadem.simulator.SimPeer;
import dev.diadem.simulator.Simulation;
import java.io.IOException;
import java.util.List;
import org.junit.jupiter.api.Test;

/** The wire layer reads and writes the outermost message itself, and must agree with protobuf. */
class DatagramCodingTest {
  private final Simulation cluster =
      Simulation.seeded(1)
          .tuned(Tuning.DEFAULTS.with(draft -> draft.localView = true))
          .legalCluster(2);
  private final SimPeer peer = cluster.peers().get(0);
  private final ArbitraryState arbitrary =
      new ArbitraryState(cluster.random(), 0, peer.ref(), List.of(), List.of());

  private static void assertReadsAsProtobufDoes(ByteString body) throws IOException {
    Datagram datagram = Datagram.parseFrom(body);

    assertThat(Received.parse(body))
        .isEqualTo(
            new Received(
                PeerRef.of(datagram.getSender()),
                datagram.getRecipient(),
                datagram.getFramesList(),
                datagram.getSettingsList(),
                datagram.getLeaving()));
  }

  @Test
  void writesTheBytesThatProtobufWould() throws IOException {
    Wire wire = peer.core().wire;
    for (int i = 0; i < 1000; i++) {
      if (i == 500) {
        peer.leave();
        cluster.runUntil(peer.core().env()::leaveAnnounced, ofSeconds(5));
      }
      long recipient = arbitrary.anyLong();
      Frame frame = arbitrary.frame();

      byte[] body = wire.encode(recipient, frame.toBuilder());

      Datagram read = Datagram.parseFrom(body);
      assertThat(read.getLeaving()).isEqualTo(i >= 500);
      assertThat(body)
          .isEqualTo(
              wire.header(recipient)
                  .addFrames(frame)
                  .setPadding(read.getPadding())
                  .build()
                  .toByteArray());
    }
  }

  @Test
  void readsAnyDatagramAndSkipsTheFieldsOfLaterReleases() throws IOException {
    var later =
        UnknownFieldSet.newBuilder()
            .addField(99, UnknownFieldSet.Field.newBuilder().addVarint(1).addFixed32(2).build())
            .build();
    for (int i = 0; i < 1000; i++) {
      Ref.Builder sender = arbitrary.ref().wire().toBuilder();
      Datagram.Builder datagram = arbitrary.fill(Datagram.newBuilder());
      if (arbitrary.flip()) {
        sender.setUnknownFields(later);
        datagram.setUnknownFields(later);
      }
      assertReadsAsProtobufDoes(datagram.setSender(sender).build().toByteString());
    }
  }

  @Test
  void mergesASenderThatIsGivenInParts() throws IOException {
    ByteString whole = peer.core().wire.header(1).build().toByteString();
    var port = Datagram.newBuilder().setSender(Ref.newBuilder().setPort(9));

    assertReadsAsProtobufDoes(whole.concat(port.build().toByteString()));
  }

  @Test
  void refusesOneThatIsCutShort() {
    ByteString whole = peer.core().wire.header(1).build().toByteString();

    assertThatThrownBy(() -> Received.parse(whole.substring(0, whole.size() - 1)))
        .isInstanceOf(IOException.class);
  }
}
