package dev.diadem.examples;

import static java.time.Duration.ofMillis;
import static java.time.Duration.ofSeconds;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import dev.diadem.Peer;
import dev.diadem.PeerBuilder;
import dev.diadem.TopologyType;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class NearestGatewayTest {
  private final NearestGateway algorithm = new NearestGateway();

  private PeerBuilder peer(String name) {
    return Peer.builder("example")
        .name(name)
        .bind("127.0.0.1:0")
        .topology(TopologyType.LIST)
        .leaveTimeout(ofMillis(200))
        .algorithm(algorithm);
  }

  @Test
  void eachPeerLearnsItsDistanceAndAgainWhenTheGatewayMoves() {
    try (Peer a = peer("a").tag("gateway", "yes").start();
        Peer b = peer("b").seed(a.self().address()).start();
        Peer c = peer("c").seed(a.self().address()).start()) {
      Callable<List<Integer>> hops =
          () -> Stream.of(a, b, c).map(peer -> peer.stateOf(algorithm).hops()).toList();
      await().atMost(ofSeconds(30)).until(hops, List.of(0, 1, 2)::equals);

      a.setTags(Map.of());
      c.setTags(Map.of("gateway", "yes"));

      await().atMost(ofSeconds(30)).until(hops, List.of(2, 1, 0)::equals);
      assertThat(a.algorithm("nearest-gateway").state()).containsExactly(Map.entry("hops", 2));
      assertThatThrownBy(() -> a.algorithm("coloring"))
          .hasMessageContaining("but only nearest-gateway");
      assertThatThrownBy(() -> a.reset("nearest-gateway")).hasMessageContaining("has no reset");
    }
  }

  @Test
  void theManualShowsThisVeryClass() throws IOException {
    String source =
        Files.readString(Path.of("src/main/java/dev/diadem/examples/NearestGateway.java"));

    assertThat(Files.readString(Path.of("../docs/algorithms.md")))
        .contains(source.substring(source.indexOf("/**")));
  }
}
