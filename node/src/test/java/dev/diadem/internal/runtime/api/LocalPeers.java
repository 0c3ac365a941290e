package dev.diadem.internal.runtime.api;

import static java.time.Duration.ofMillis;
import static java.time.Duration.ofSeconds;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.diadem.Legality;
import dev.diadem.Peer;
import dev.diadem.PeerBuilder;
import dev.diadem.internal.identity.Address;
import dev.diadem.internal.kernel.Count;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.extension.AfterEachCallback;
import org.junit.jupiter.api.extension.ExtensionContext;

/** Peers on loopback in this JVM, which are closed after each test. */
public final class LocalPeers implements AfterEachCallback {
  private final List<RunningPeer> peers = new ArrayList<>();

  public static PeerBuilder builder(String name, Peer... seeds) {
    PeerBuilder builder = Peer.builder("test").name(name).bind("127.0.0.1:0");
    Stream.of(seeds).forEach(seed -> builder.seed(seed.self().address()));
    return builder;
  }

  public RunningPeer start(PeerBuilder builder) {
    return keep((RunningPeer) builder.start());
  }

  public RunningPeer keep(RunningPeer peer) {
    peers.add(peer);
    return peer;
  }

  public RunningPeer start(String name, Peer... seeds) {
    return start(builder(name, seeds));
  }

  public static void awaitLegal(Peer peer, int size) {
    await()
        .atMost(ofSeconds(30))
        .pollInterval(ofMillis(20))
        .pollDelay(Duration.ZERO)
        .untilAsserted(
            () -> assertThat(peer.check().get()).isEqualTo(new Legality(size, List.of())));
  }

  public static long total(RunningPeer peer, Count count) {
    return peer.read(core -> core.env().total(count));
  }

  public static InetSocketAddress socketOf(RunningPeer peer) {
    Address address = peer.read(core -> core.env().self().address());
    return new InetSocketAddress(address.ip(), address.port());
  }

  @Override
  public void afterEach(ExtensionContext context) {
    peers.forEach(RunningPeer::halt);
  }
}
