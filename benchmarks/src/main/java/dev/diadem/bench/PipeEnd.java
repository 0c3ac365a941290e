package dev.diadem.bench;

import static java.time.Duration.ofSeconds;

import dev.diadem.LinkType;
import dev.diadem.internal.kernel.Tuning;
import java.time.Duration;
import java.util.List;
import java.util.Locale;
import java.util.Queue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.atomic.LongAdder;

/**
 * One process of the link benchmark. End 1 prints the rate at which a flood arrives, and end 0 the
 * median round trip of an echo in microseconds.
 */
public final class PipeEnd {
  static final String READY = "ready";
  static final String RESULT = "result ";
  private static final Duration MEASURED = ofSeconds(2);

  private final LongAdder received = new LongAdder();
  private final CompletableFuture<Pipe> pipe = new CompletableFuture<>();
  private final Queue<Long> roundTrips = new ConcurrentLinkedQueue<>();
  private final CountDownLatch first = new CountDownLatch(1);
  private final int end;
  private final boolean echo;
  private volatile boolean measuring;
  private volatile long sentAt;

  private PipeEnd(int end, boolean echo) {
    this.end = end;
    this.echo = echo;
  }

  /**
   * Takes the end, the protocol, {@code echo} or {@code flood}, the size, and the warm-up in
   * seconds.
   */
  public static void main(String[] args) throws Exception {
    new PipeEnd(Integer.parseInt(args[0]), args[2].equals("echo"))
        .run(args[1], new byte[Integer.parseInt(args[3])], ofSeconds(Integer.parseInt(args[4])));
  }

  private Pipe open(String protocol) throws Exception {
    String[] words = protocol.split(" ", -1);
    return switch (words[0]) {
      case "jgroups" -> new JGroupsPipe(end, this::receive);
      case "netty" -> new NettyPipe(end, this::receive);
      case "tcp" -> new TcpPipe(end, this::receive, () -> System.out.println(READY));
      case "encrypted" ->
          new DiademPipe(end, Tuning.DEFAULTS, LinkComparison.KEY_FILE, this::receive);
      case "window" -> new DiademPipe(end, Tuning.DEFAULTS, null, this::receive);
      default ->
          new DiademPipe(
              end,
              Tuning.DEFAULTS.with(
                  draft -> {
                    draft.link = LinkType.valueOf(words[0].toUpperCase(Locale.ROOT));
                    draft.linkCapacity = Integer.parseInt(words[1]);
                  }),
              null,
              this::receive);
    };
  }

  private void run(String protocol, byte[] message, Duration warmUp) throws Exception {
    pipe.complete(open(protocol));
    System.out.println(READY);
    if (end == 0 && echo) {
      sentAt = System.nanoTime();
      pipe.join().send(message);
    } else if (end == 0) {
      pipe.join().flood(message);
    }
    first.await();
    Benchmarks.let(warmUp);
    measuring = true;
    long before = received.sum();
    long start = System.nanoTime();
    Benchmarks.let(MEASURED);
    measuring = false;
    if (!echo) {
      System.out.println(
          RESULT + (double) (received.sum() - before) * 1e9 / (double) (System.nanoTime() - start));
    } else if (end == 0) {
      List<Long> sorted = roundTrips.stream().sorted().toList();
      System.out.println(RESULT + (double) sorted.get(sorted.size() / 2) / 1e3);
    }
    Benchmarks.let(ofSeconds(10));
    System.exit(0);
  }

  private void receive(byte[] message) {
    received.increment();
    first.countDown();
    if (echo) {
      long now = System.nanoTime();
      if (measuring) {
        roundTrips.add(now - sentAt);
      }
      sentAt = now;
      try {
        pipe.join().send(message);
      } catch (Exception e) {
        throw new IllegalStateException(e);
      }
    }
  }
}
