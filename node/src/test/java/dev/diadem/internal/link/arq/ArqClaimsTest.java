package dev.diadem.internal.link.arq;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.protobuf.ByteString;
import dev.diadem.internal.link.Explorer;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/**
 * The paper's claims: any c packets of a batch may be wrong, and after a prefix delivery is exact.
 */
class ArqClaimsTest {
  /** How many batches may go wrong from an arbitrary state, by the paper's Theorem 2. */
  private static final int PREFIX = 4;

  @Property(tries = 300, seed = "1")
  void aBatchSurvivesAnyCWrongPacketsAndIsNeverDeliveredWrongWithMore(
      @ForAll long seed,
      @ForAll @IntRange(min = 1, max = 32) int capacity,
      @ForAll @IntRange(min = 1, max = 4) int dataPackets) {
    var random = new Random(seed);
    var code = new BatchCode(capacity, dataPackets);
    ByteString batch = noise(random);
    var payloads = new ArrayList<>(code.encode(batch));
    var labels = new ArrayList<>(IntStream.range(0, code.packets()).boxed().toList());
    Collections.shuffle(labels, random);

    labels.subList(0, capacity).forEach(label -> payloads.set(label, noise(random)));
    assertThat(code.decode(payloads)).isEqualTo(batch);

    labels.subList(0, capacity + 2).forEach(label -> payloads.set(label, noise(random)));
    assertThat(code.decode(payloads)).isIn(null, batch);
  }

  private static ByteString noise(Random random) {
    var bytes = new byte[random.nextInt(60)];
    random.nextBytes(bytes);
    return ByteString.copyFrom(bytes);
  }

  @Test
  void deliveryIsExactAfterThePrefixInEveryRunAtCapacityOne() {
    Explorer.Verdict verdict = new Model(1, PREFIX).explore();
    System.out.println("S2ARQ, c=1: " + verdict);

    assertThat(verdict.violated()).isFalse();
  }

  @Test
  @Tag("slow")
  void andInAsManyRunsAsFitAtCapacityTwo() {
    Explorer.Verdict verdict = new Model(2, PREFIX).explore(300, 10_000);
    System.out.println("S2ARQ, c=2: " + verdict);

    assertThat(verdict.violated()).isFalse();
  }

  @Test
  void butNotAfterAShorterPrefix() {
    assertThat(new Model(1, PREFIX - 1).explore().violated()).isTrue();
  }

  /** An acknowledgement has no payload. */
  private record Packet(Slot slot, ByteString payload) {}

  /**
   * The monitor is twice the batches confirmed, up to the prefix, plus 1 once this one is
   * delivered.
   */
  private static final class Model extends Explorer<ArqSender, ArqReceiver, Packet> {
    private final BatchCode code;
    private final int prefix;
    private final List<List<ByteString>> coded;

    Model(int capacity, int prefix) {
      super(capacity, true);
      this.code = new BatchCode(capacity, 1);
      this.prefix = prefix;
      this.coded = ALPHABET.stream().map(code::encode).toList();
    }

    /** Rotating every index changes nothing, so one index of the sender's stands for all three. */
    @Override
    protected List<ArqSender> senders() {
      return LongStream.range(0, (2 << code.capacity()) - 1)
          .mapToObj(acks -> new ArqSender(code, 0, coded.get(0), acks))
          .toList();
    }

    @Override
    protected List<ArqReceiver> receivers() {
      int perIndex = (int) Math.pow(3, 2 * code.packets());
      return IntStream.range(0, 3 * perIndex)
          .mapToObj(n -> receiver(n / perIndex, n % perIndex))
          .toList();
    }

    /** Each base-3 digit says what one slot holds: nothing, or its packet of either batch. */
    private ArqReceiver receiver(int last, int digits) {
      var held = new HashMap<Slot, ByteString>();
      for (int i = 0, rest = digits; rest > 0; i++, rest /= 3) {
        int label = i % code.packets();
        if (rest % 3 > 0) {
          held.put(
              new Slot((last + 1 + i / code.packets()) % 3, label),
              coded.get(rest % 3 - 1).get(label));
        }
      }
      return new ArqReceiver(code, last, held);
    }

    @Override
    protected List<Packet> packets() {
      return IntStream.range(0, 6)
          .boxed()
          .flatMap(n -> sends(new ArqSender(code, n / 2, coded.get(n % 2), 0)).stream())
          .toList();
    }

    @Override
    protected List<Packet> acks() {
      return IntStream.range(0, 3)
          .boxed()
          .flatMap(index -> volunteers(receiver(index, 0)).stream())
          .toList();
    }

    @Override
    protected ByteString current(ArqSender sender) {
      return sender.busy() ? ALPHABET.get(coded.indexOf(sender.payloads())) : null;
    }

    @Override
    protected ArqSender fetch(ArqSender sender, ByteString message) {
      return sender.send(message);
    }

    @Override
    protected List<Packet> sends(ArqSender sender) {
      return IntStream.range(0, code.packets())
          .mapToObj(
              label -> new Packet(new Slot(sender.index(), label), sender.payloads().get(label)))
          .toList();
    }

    @Override
    protected ArqSender acknowledged(ArqSender sender, Packet ack) {
      return sender.acknowledged(ack.slot);
    }

    @Override
    protected Reception<ArqReceiver, Packet> receive(ArqReceiver receiver, Packet packet) {
      ArqReceiver.Step step = receiver.receive(packet.slot, packet.payload);
      return new Reception<>(step.next(), step.delivered(), null);
    }

    @Override
    protected List<Packet> volunteers(ArqReceiver receiver) {
      return IntStream.rangeClosed(0, code.capacity())
          .mapToObj(label -> new Packet(new Slot(receiver.lastDelivered(), label), null))
          .toList();
    }

    @Override
    protected int onDelivery(int monitor, ByteString delivered, ByteString current) {
      if (monitor < 2 * prefix) {
        return monitor;
      }
      return monitor == 2 * prefix && delivered.equals(current) ? monitor + 1 : VIOLATED;
    }

    @Override
    protected int onConfirmation(int monitor) {
      if (monitor < 2 * prefix) {
        return monitor + 2;
      }
      return monitor == 2 * prefix ? VIOLATED : 2 * prefix;
    }
  }
}
