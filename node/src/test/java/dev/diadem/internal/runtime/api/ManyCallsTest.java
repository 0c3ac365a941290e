package dev.diadem.internal.runtime.api;

import static java.time.Duration.ofSeconds;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.diadem.Payload;
import dev.diadem.internal.kernel.Count;
import java.io.IOException;
import java.net.DatagramSocket;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.Semaphore;
import java.util.concurrent.atomic.AtomicIntegerArray;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** Calls as fast as one caller can make them, over real sockets. */
class ManyCallsTest {
  private static final List<String> NAMES = List.of("a", "b", "c", "d");

  @RegisterExtension final LocalPeers peers = new LocalPeers();
  private final List<LossyForwarder> forwarders = new ArrayList<>();

  @AfterEach
  void close() throws IOException {
    for (LossyForwarder forwarder : forwarders) {
      forwarder.close();
    }
  }

  /** Returns the first peer. Each adds one to the count of every numbered message that it gets. */
  private RunningPeer lossyCluster(AtomicIntegerArray deliveries) throws IOException {
    var cluster = new ArrayList<RunningPeer>();
    for (String name : NAMES) {
      var forwarder = new LossyForwarder();
      forwarders.add(forwarder);
      int port;
      try (var free = new DatagramSocket(0, InetAddress.getLoopbackAddress())) {
        port = free.getLocalPort();
      }
      RunningPeer peer =
          peers.start(
              LocalPeers.builder(name)
                  .bind("127.0.0.1:" + port)
                  .advertise(forwarder.address())
                  .seed(forwarders.get(0).address()));
      forwarder.forwardTo(new InetSocketAddress(InetAddress.getLoopbackAddress(), port));
      var unused =
          peer.onMessage(
              "t",
              message -> deliveries.incrementAndGet(Integer.parseInt(message.payload().text())));
      cluster.add(peer);
    }
    LocalPeers.awaitLegal(cluster.get(0), NAMES.size());
    return cluster.get(0);
  }

  private static Payload numbered(int number) {
    return Payload.of("0".repeat(94) + number);
  }

  private static void makeCalls(int count, int inFlight, IntFunction<CompletableFuture<?>> call) {
    var slots = new Semaphore(inFlight);
    var failures = new ConcurrentLinkedQueue<Throwable>();
    for (int i = 0; i < count && failures.isEmpty(); i++) {
      slots.acquireUninterruptibly();
      var unused =
          call.apply(i)
              .whenComplete(
                  (result, error) -> {
                    if (error != null) {
                      failures.add(error);
                    }
                    slots.release();
                  });
    }
    slots.acquireUninterruptibly(inFlight);
    assertThat(failures.peek()).isNull();
  }

  private static List<Integer> distinct(AtomicIntegerArray counts) {
    return IntStream.range(0, counts.length()).map(counts::get).distinct().boxed().toList();
  }

  @Test
  @Tag("slow")
  void sendsArriveOnceUnderLossAndDuplication() throws IOException {
    var deliveries = new AtomicIntegerArray(500_000);
    RunningPeer caller = lossyCluster(deliveries);

    makeCalls(
        deliveries.length(), 20_000, i -> caller.send(NAMES.get(1 + i % 3), "t", numbered(i)));

    assertThat(distinct(deliveries)).containsExactly(1);
    assertThat(LocalPeers.total(caller, Count.RETRANSMISSIONS)).isGreaterThan(1000);
  }

  @Test
  @Tag("slow")
  void broadcastsArriveOnceUnderLossAndDuplication() throws IOException {
    var deliveries = new AtomicIntegerArray(100_000);
    RunningPeer caller = lossyCluster(deliveries);

    makeCalls(
        deliveries.length(),
        2000,
        i ->
            caller
                .broadcast("", "t", numbered(i))
                .thenAccept(result -> assertThat(result.complete()).isTrue()));

    await().untilAsserted(() -> assertThat(distinct(deliveries)).containsExactly(NAMES.size()));
  }

  @Test
  void aListenerThatBlocksHoldsBackNoConfirmationOfAnEarlierMessage() {
    RunningPeer caller = peers.start("a");
    RunningPeer owner = peers.start("b", caller);
    LocalPeers.awaitLegal(caller, 2);
    var released = new CompletableFuture<Void>();
    var unused =
        owner.onMessage(
            "t",
            message -> {
              if (message.payload().text().equals("last")) {
                released.join();
              }
            });
    caller.send("b", "t", Payload.EMPTY).join();

    // Made on the protocol thread, they are sure to travel together.
    List<CompletableFuture<?>> sends =
        caller.read(
            core ->
                List.of(
                    caller.send("b", "t", Payload.of("first")),
                    caller.send("b", "t", Payload.of("last"))));

    try {
      assertThat(sends.get(0)).succeedsWithin(ofSeconds(8));
      assertThat(sends.get(1)).isNotDone();
    } finally {
      released.complete(null);
    }
  }
}
