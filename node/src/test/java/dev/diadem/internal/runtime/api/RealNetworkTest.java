package dev.diadem.internal.runtime.api;

import static dev.diadem.internal.runtime.api.LocalPeers.awaitLegal;
import static dev.diadem.internal.runtime.api.LocalPeers.total;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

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
import java.net.UnknownHostException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.SynchronousQueue;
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
            null,
            null);
    var runtime = new NetworkRuntime(endpoint, Transport.best());
    inside.complete(runtime.driver().localAddress());

    peers.keep(RunningPeer.startOn(runtime, config(endpoint, outside.self().address())));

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
        false,
        Tuning.DEFAULTS,
        List.of(),
        false,
        null);
  }

  @Tag("slow")
  @Test
  void dnsHangsThenIsStaleThenFailsThenGivesOnlyOneselfAndThenTheTruth()
      throws InterruptedException {
    RunningPeer seed = peers.start("seed");
    int port = LocalPeers.socketOf(seed).getPort();
    // Each lookup waits for its answer: the last byte of each 127.0.0.x record, if there are any.
    var answers = new SynchronousQueue<int[]>();
    var endpoint =
        new Endpoint(
            "test", new HostPort("127.0.0.3", port), null, null, null, null, false, null, null);
    RunningPeer joiner =
        peers.keep(
            RunningPeer.startOn(
                new NetworkRuntime(
                    endpoint, Transport.best(), host -> records(host, answers), List.of()),
                config(endpoint, "peers.test:" + port)));
    Peer friend = peers.start("friend", joiner);

    awaitLegal(friend, 2);
    for (int[] hosts : new int[][] {{9}, {}, {3}, {9, 3, 1}}) {
      assertThat(seed.members()).hasSize(1);
      answers.put(hosts);
    }

    awaitLegal(seed, 3);
    assertThat(total(joiner, Count.DNS_ERRORS)).isOne();
    assertThat(friend.departedMembers()).isEmpty();
  }

  private static InetAddress[] records(String host, SynchronousQueue<int[]> answers)
      throws UnknownHostException {
    try {
      int[] hosts = answers.take();
      if (hosts.length == 0) {
        throw new UnknownHostException(host);
      }
      var records = new InetAddress[hosts.length];
      for (int i = 0; i < hosts.length; i++) {
        records[i] = InetAddress.getByAddress(new byte[] {127, 0, 0, (byte) hosts[i]});
      }
      return records;
    } catch (InterruptedException closing) {
      throw new UnknownHostException(host);
    }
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
        .hasMessageContaining("advertise()");
    assertThatThrownBy(() -> LocalPeers.builder("a").bind("0.0.0.0:0").start())
        .hasMessageContainingAll("keyFile()", "insecure()");
  }
}
