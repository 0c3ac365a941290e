package dev.diadem.internal.runtime.api;

import static dev.diadem.internal.runtime.api.LocalPeers.awaitLegal;
import static dev.diadem.internal.runtime.api.LocalPeers.total;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import dev.diadem.DiademException;
import dev.diadem.Member;
import dev.diadem.Peer;
import dev.diadem.internal.kernel.Count;
import dev.diadem.internal.overlay.shapes.SkipPlusTest;
import dev.diadem.internal.wire.Envelope;
import io.micrometer.core.instrument.simple.SimpleMeterRegistry;
import java.net.DatagramPacket;
import java.net.DatagramSocket;
import java.net.InetAddress;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.LinkedBlockingQueue;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import tools.jackson.databind.JsonNode;

class RunningPeerTest {
  @RegisterExtension final LocalPeers peers = new LocalPeers();

  @Test
  void realPeersAgreeWithTheWorkedExample() throws Exception {
    JsonNode example = SkipPlusTest.example();
    var started = new ArrayList<Peer>();
    for (JsonNode peer : example.path("peers")) {
      started.add(
          peers.start(
              peer.path("name").asString(), started.stream().limit(1).toArray(Peer[]::new)));
    }
    awaitLegal(started.get(0), 13);

    for (int i = 0; i < started.size(); i++) {
      assertThat(started.get(i).neighbors().stream().map(Member::name))
          .isEqualTo(
              example
                  .path("peers")
                  .get(i)
                  .path("neighbors")
                  .valueStream()
                  .map(JsonNode::asString)
                  .toList());
      for (var owner : example.path("owners").properties()) {
        assertThat(started.get(i).lookup(owner.getKey()).get().owner().name())
            .isEqualTo(owner.getValue().asString());
      }
    }
  }

  @Test
  void aListenerThatThrowsBlocksOrCallsBackHarmsNobody() throws Exception {
    Peer a = peers.start("a");
    var never = new CountDownLatch(1);
    var owners = new LinkedBlockingQueue<String>();
    a.subscribe(
        event -> {
          throw new IllegalStateException("on purpose");
        });
    a.subscribe(
        event -> {
          try {
            never.await();
          } catch (InterruptedException e) {
            throw new IllegalStateException(e);
          }
        });
    a.subscribe(event -> owners.add(a.members().size() + a.lookup("a").join().owner().name()));

    awaitLegal(peers.start("b", a), 2);

    await().until(() -> owners.contains("2a"));
    never.countDown();
  }

  @Test
  void malformedDatagramsAreCountedAndDropped() throws Exception {
    RunningPeer a = peers.start("a");
    byte[] unreadable = new Envelope("test").seal(new byte[] {(byte) 0xff, 1, 2});
    byte[] nameless = new Envelope("test").seal(new byte[0]);
    byte[] oversized = new Envelope("test").seal(new byte[3000]);
    try (var socket = new DatagramSocket(0, InetAddress.getLoopbackAddress())) {
      for (byte[] junk :
          List.of(
              new byte[1],
              "hello, is this syslog?".getBytes(UTF_8),
              unreadable,
              nameless,
              oversized)) {
        socket.send(new DatagramPacket(junk, junk.length, LocalPeers.socketOf(a)));
      }
    }
    await().until(() -> total(a, Count.MALFORMED) == 5);
    awaitLegal(peers.start("b", a), 2);
  }

  @Test
  void aFailedStartNamesThePortAndLeavesNoThread() {
    String taken = peers.start("a").self().address();
    long threads = diademThreads();

    assertThatThrownBy(() -> LocalPeers.builder("b").bind(taken).start())
        .isInstanceOf(DiademException.class)
        .hasMessageContainingAll(taken, "already in use", "bind()");
    await().until(() -> diademThreads() <= threads);
  }

  private static long diademThreads() {
    return Thread.getAllStackTraces().keySet().stream()
        .filter(thread -> thread.getName().startsWith("diadem-"))
        .count();
  }

  @Test
  void anApplicationsRegistryHoldsTheMetersWhileThePeerRuns() {
    var registry = new SimpleMeterRegistry();
    Peer a = peers.start(LocalPeers.builder("a").meterRegistry(registry));
    awaitLegal(peers.start("b", a), 2);

    assertThat(registry.get("diadem.members").tag("peer", "a").gauge().value()).isEqualTo(2);
    a.close();
    assertThat(registry.getMeters()).isEmpty();
  }

  @Test
  void aChoiceOfNullIsRefusedAtOnce() {
    var builder = Peer.builder("c");
    assertThatThrownBy(() -> builder.departure(null)).isInstanceOf(NullPointerException.class);
    assertThatThrownBy(() -> builder.topology(null)).isInstanceOf(NullPointerException.class);
    assertThatThrownBy(() -> builder.link(null)).isInstanceOf(NullPointerException.class);
  }
}
