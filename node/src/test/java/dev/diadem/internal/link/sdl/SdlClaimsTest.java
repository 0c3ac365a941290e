package dev.diadem.internal.link.sdl;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.protobuf.ByteString;
import dev.diadem.internal.link.Explorer;
import java.util.ArrayList;
import java.util.List;
import java.util.function.IntUnaryOperator;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/**
 * The paper's theorem: from any state, what is delivered is exactly what was sent, after at most
 * one extra message. That one is its ghost, its duplicate and its reordering, and nothing is lost.
 */
class SdlClaimsTest {
  @Tag("slow")
  @ParameterizedTest
  @ValueSource(ints = {1, 2})
  void holdInEveryRunFromEveryState(int capacity) {
    Explorer.Verdict verdict = new Model(capacity, false).explore();
    System.out.println("SDL, c=" + capacity + ": " + verdict);

    assertThat(verdict.violated()).isFalse();
  }

  @Test
  void failOnAChannelThatDuplicates() {
    assertThat(new Model(1, true).explore().violated()).isTrue();
  }

  /**
   * The monitor follows two readings of the deliveries at once: that none was extra (low two bits),
   * and that the first was (high bits). Each is 0 before the current message is delivered, 1 after,
   * and 2 once refuted.
   */
  private static final class Model extends Explorer<SdlSender, SdlReceiver, Packet> {
    private static final int FIRST_SEEN = 16;
    private final int capacity;

    Model(int capacity, boolean duplicating) {
      super(capacity, duplicating);
      this.capacity = capacity;
    }

    /** Flipping every bit changes nothing, so one value of the sender's stands for both. */
    @Override
    protected List<SdlSender> senders() {
      return List.of(SdlSender.idle(capacity, false));
    }

    @Override
    protected List<SdlReceiver> receivers() {
      var all = new ArrayList<SdlReceiver>();
      extend(List.of(), all);
      return all;
    }

    private void extend(List<SdlReceiver.Tally> queue, List<SdlReceiver> all) {
      all.add(new SdlReceiver(capacity, false, queue));
      all.add(new SdlReceiver(capacity, true, queue));
      for (Packet packet : packets()) {
        boolean fits =
            queue.size() <= capacity
                && queue.stream().noneMatch(tally -> tally.packet().equals(packet));
        for (int copies = 1; fits && copies <= capacity; copies++) {
          extend(
              Stream.concat(queue.stream(), Stream.of(new SdlReceiver.Tally(packet, copies)))
                  .toList(),
              all);
        }
      }
    }

    @Override
    protected List<Packet> packets() {
      return Stream.concat(Stream.of(ByteString.EMPTY), ALPHABET.stream())
          .flatMap(message -> Stream.of(new Packet(message, false), new Packet(message, true)))
          .toList();
    }

    @Override
    protected List<Packet> acks() {
      return packets();
    }

    @Override
    protected ByteString current(SdlSender sender) {
      return sender.phase() == SdlSender.Phase.IDLE ? null : sender.message();
    }

    @Override
    protected SdlSender fetch(SdlSender sender, ByteString message) {
      return sender.send(message);
    }

    @Override
    protected List<Packet> sends(SdlSender sender) {
      return List.of(sender.packet());
    }

    @Override
    protected SdlSender acknowledged(SdlSender sender, Packet ack) {
      return sender.acknowledged(ack);
    }

    @Override
    protected Reception<SdlReceiver, Packet> receive(SdlReceiver receiver, Packet packet) {
      SdlReceiver.Step step = receiver.receive(packet);
      return new Reception<>(step.next(), step.delivered(), packet);
    }

    @Override
    protected List<Packet> volunteers(SdlReceiver receiver) {
      return List.of();
    }

    @Override
    protected int onDelivery(int monitor, ByteString delivered, ByteString current) {
      IntUnaryOperator take = reading -> reading == 0 && delivered.equals(current) ? 1 : 2;
      int skipping = monitor >> 2 & 3;
      return pack(
          FIRST_SEEN,
          take.applyAsInt(monitor & 3),
          monitor < FIRST_SEEN ? skipping : take.applyAsInt(skipping));
    }

    @Override
    protected int onConfirmation(int monitor) {
      return pack(
          monitor & FIRST_SEEN, (monitor & 3) == 1 ? 0 : 2, (monitor >> 2 & 3) == 1 ? 0 : 2);
    }

    private static int pack(int firstSeen, int plain, int skipping) {
      return plain == 2 && skipping == 2 ? VIOLATED : firstSeen | skipping << 2 | plain;
    }
  }
}
