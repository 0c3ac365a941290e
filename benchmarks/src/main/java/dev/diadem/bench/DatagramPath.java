package dev.diadem.bench;

import static java.util.Objects.requireNonNull;

import com.google.protobuf.ByteString;
import dev.diadem.internal.identity.Address;
import dev.diadem.internal.kernel.Change;
import dev.diadem.internal.kernel.Count;
import dev.diadem.internal.kernel.Host;
import dev.diadem.internal.kernel.Tuning;
import dev.diadem.internal.link.Receipt;
import dev.diadem.internal.security.ClusterKey;
import dev.diadem.internal.security.Encryption;
import dev.diadem.internal.wire.Envelope;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.TimeUnit;
import java.util.function.Supplier;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.BenchmarkMode;
import org.openjdk.jmh.annotations.Fork;
import org.openjdk.jmh.annotations.Measurement;
import org.openjdk.jmh.annotations.Mode;
import org.openjdk.jmh.annotations.OutputTimeUnit;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.State;
import org.openjdk.jmh.annotations.Warmup;

/** What a datagram costs, without any socket. */
@State(Scope.Thread)
@BenchmarkMode(Mode.AverageTime)
@OutputTimeUnit(TimeUnit.MICROSECONDS)
@Fork(1)
@Warmup(iterations = 4, time = 1)
@Measurement(iterations = 3, time = 1)
public class DatagramPath {
  @Param({"false", "true"})
  public boolean encrypted;

  @Param({"100", "1024"})
  public int size;

  private final List<End> ends = new ArrayList<>();
  private byte[] payload = {};
  private long now;
  private long delivered;

  /** One end, which keeps what it sends until the other takes it. */
  private final class End implements Host {
    final Queue<byte[]> sent = new ArrayDeque<>();
    final Envelope envelope;
    final LinkStack link;

    End(int end, List<ClusterKey> keys) {
      envelope =
          encrypted
              ? new Envelope("bench", new Encryption("bench", () -> keys))
              : new Envelope("bench");
      link = LinkStack.of(end, Tuning.DEFAULTS, this, message -> delivered++);
    }

    @Override
    public int envelopeBytes() {
      return envelope.overhead();
    }

    ByteString open(byte[] datagram) {
      return requireNonNull(envelope.open(datagram, (kind, why) -> warn(kind, () -> why)));
    }

    void takeFrom(End other) {
      link.layers().env().setTime(now);
      while (!other.sent.isEmpty()) {
        link.layers().receive(open(other.sent.remove()));
      }
      link.layers().step();
    }

    @Override
    public void send(Address to, byte[] datagram) {
      sent.add(envelope.seal(datagram));
    }

    @Override
    public void probePort(Address to, byte[] datagram) {
      send(to, datagram);
    }

    @Override
    public void publish(Change change) {}

    @Override
    public void warn(Count kind, Supplier<String> text) {
      throw new IllegalStateException(text.get());
    }
  }

  @Setup
  public void connect() {
    payload = new byte[size];
    List<ClusterKey> keys = List.of(ClusterKey.generate());
    ends.addAll(List.of(new End(0, keys), new End(1, keys)));
  }

  @Benchmark
  public ByteString sealAndOpen() {
    return ends.get(1).open(ends.get(0).envelope.seal(payload));
  }

  /** One message through both link layers, and its acknowledgement back: two datagrams. */
  @Benchmark
  public long messageAndAcknowledgement() {
    long before = delivered;
    ends.get(0).link.offer(payload, Receipt.NONE);
    while (delivered == before) {
      now += 10_000;
      ends.get(0).takeFrom(ends.get(1));
      ends.get(1).takeFrom(ends.get(0));
    }
    return delivered;
  }
}
