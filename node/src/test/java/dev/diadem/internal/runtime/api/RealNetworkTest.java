package dev.diadem.internal.runtime.api;

import static dev.diadem.internal.runtime.api.LocalPeers.awaitLegal;
import static dev.diadem.internal.runtime.api.LocalPeers.total;
import static java.time.Duration.ofMillis;
import static java.time.Duration.ofSeconds;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import dev.diadem.Peer;
import dev.diadem.internal.identity.Name;
import dev.diadem.internal.kernel.Count;
import dev.diadem.internal.kernel.Tuning;
import dev.diadem.internal.runtime.config.Endpoint;
import dev.diadem.internal.runtime.config.HostPort;
import dev.diadem.internal.runtime.config.PeerConfig;
import dev.diadem.internal.runtime.net.NetworkRuntime;
import dev.diadem.internal.runtime.net.Transport;
import java.io.IOException;
import java.net.DatagramPacket;
import java.net.DatagramSocket;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicReference;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.extension.RegisterExtension;

/** Field cases that need real sockets. Every helper here listens on loopback. */
@Timeout(90)
class RealNetworkTest {
  @RegisterExtension final LocalPeers peers = new LocalPeers();
  private final List<DatagramSocket> sockets = new ArrayList<>();

  private interface Responder {
    void respond(DatagramSocket socket, DatagramPacket request) throws IOException;
  }

  private DatagramSocket serve(Responder responder) throws IOException {
    var socket = new DatagramSocket(0, InetAddress.getLoopbackAddress());
    sockets.add(socket);
    new Thread(
            () -> {
              try {
                while (!socket.isClosed()) {
                  var packet = new DatagramPacket(new byte[2048], 2048);
                  socket.receive(packet);
                  responder.respond(socket, packet);
                }
              } catch (IOException closed) {
                assertThat(socket.isClosed()).isTrue();
              }
            })
        .start();
    return socket;
  }

  @AfterEach
  void stop() {
    sockets.forEach(DatagramSocket::close);
  }

  @Test
  void behindNatThatRewritesAddressAndPortTheClusterForms() throws IOException {
    var inside = new CompletableFuture<InetSocketAddress>();
    DatagramSocket nat =
        serve(
            (socket, packet) ->
                socket.send(
                    new DatagramPacket(packet.getData(), packet.getLength(), inside.join())));
    Peer outside = peers.start("outside");
    var endpoint =
        new Endpoint(
            "test",
            new HostPort("127.0.0.2", 0),
            new HostPort("127.0.0.1", nat.getLocalPort()),
            null,
            null,
            null,
            false,
            null);
    var runtime = new NetworkRuntime(endpoint, Transport.best(), null);
    inside.complete(runtime.driver().localAddress());

    peers.keep(RunningPeer.start(config(endpoint, outside.self().address()), runtime));

    awaitLegal(outside, 2);
    assertThat(outside.members().get(0).address()).isEqualTo("127.0.0.1:" + nat.getLocalPort());
  }

  private static PeerConfig config(Endpoint endpoint, String seed) {
    return new PeerConfig(
        endpoint,
        Name.of("joiner"),
        List.of(HostPort.parse(seed, 0)),
        List.of(),
        null,
        Map.of(),
        Tuning.DEFAULTS,
        List.of(),
        false,
        null);
  }

  @Tag("slow")
  @Test
  void dnsHangsThenIsStaleThenFailsThenGivesOnlyOneselfAndThenTheTruth() throws IOException {
    RunningPeer seed = peers.start("seed");
    int port = LocalPeers.socketOf(seed).getPort();
    // The last byte of each 127.0.0.x record. Null gives no answer, and none gives "no such name".
    var records = new AtomicReference<int[]>();
    var answered = new AtomicInteger();
    DatagramSocket dns =
        serve(
            (socket, query) -> {
              int[] hosts = records.get();
              if (hosts != null) {
                byte[] answer = dnsAnswer(query, hosts);
                socket.send(new DatagramPacket(answer, answer.length, query.getSocketAddress()));
                answered.incrementAndGet();
              }
            });
    var endpoint =
        new Endpoint("test", new HostPort("127.0.0.3", port), null, null, null, null, false, null);
    RunningPeer joiner =
        peers.keep(
            RunningPeer.start(
                config(endpoint, "peers.test:" + port),
                new NetworkRuntime(
                    endpoint, Transport.best(), (InetSocketAddress) dns.getLocalSocketAddress())));
    Peer friend = peers.start("friend", joiner);

    awaitLegal(friend, 2);
    await().atMost(ofSeconds(30)).until(() -> total(joiner, Count.DNS_ERRORS) > 0);
    for (int[] hosts : new int[][] {{9}, {}, {3}}) {
      records.set(hosts);
      int before = answered.get();
      await().atMost(ofSeconds(30)).pollDelay(ofMillis(200)).until(() -> answered.get() > before);
    }
    assertThat(friend.departedMembers()).isEmpty();
    records.set(new int[] {9, 3, 1});

    awaitLegal(seed, 3);
  }

  /** RFC 1035: the question again, and an A record for each host if it asked for those. */
  private static byte[] dnsAnswer(DatagramPacket query, int[] hosts) {
    int end = 12;
    while (query.getData()[end] != 0) {
      end += query.getData()[end] + 1;
    }
    int count = query.getData()[end + 2] == 1 ? hosts.length : 0;
    var answer = ByteBuffer.allocate(end + 5 + 16 * count).put(query.getData(), 0, end + 5);
    answer
        .putShort(2, (short) (hosts.length == 0 ? 0x8183 : 0x8180))
        .putShort(6, (short) count)
        .putInt(8, 0);
    for (int i = 0; i < count; i++) {
      answer
          .putShort((short) 0xc00c)
          .putInt(0x0001_0001)
          .putInt(3600)
          .putShort((short) 4)
          .putInt(0x7f00_0000 + hosts[i]);
    }
    return answer.array();
  }

  @Test
  void ipv6WorksBracketedBareAndMapped() {
    Peer a = peers.start(LocalPeers.builder("a").bind("[::1]:0"));
    awaitLegal(peers.start(LocalPeers.builder("b", a).bind("[0:0:0:0:0:0:0:1]:0")), 2);
    assertThat(a.self().address()).startsWith("[::1]:");
    assertThat(HostPort.parse("::1", 7470)).isEqualTo(new HostPort("::1", 7470));

    RunningPeer four = peers.start("four");
    awaitLegal(
        peers.start(
            LocalPeers.builder("mapped")
                .bind("[::ffff:127.0.0.1]:0")
                .seed("[::ffff:127.0.0.1]:" + LocalPeers.socketOf(four).getPort())),
        2);
  }

  @Test
  void aWildcardIsNeverAdvertisedAndNothingIsBoundBeyondLoopbackWithoutAKey() {
    assertThatThrownBy(() -> LocalPeers.builder("a").advertise("0.0.0.0").start())
        .hasMessageContaining("--advertise");
    assertThatThrownBy(() -> LocalPeers.builder("a").bind("0.0.0.0:0").start())
        .hasMessageContainingAll("--key-file", "--insecure");
  }
}
