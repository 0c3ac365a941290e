package dev.diadem.examples;

import static java.time.Duration.ofMillis;
import static java.time.Duration.ofSeconds;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.diadem.Peer;
import dev.diadem.PeerBuilder;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;

class LinkQualityTest {
  private final LinkQuality algorithm = new LinkQuality();

  private PeerBuilder peer(String name) {
    return Peer.builder("example")
        .name(name)
        .bind("127.0.0.1:0")
        .leaveTimeout(ofMillis(200))
        .algorithm(algorithm);
  }

  @Test
  void eachPeerCountsTheOthersMessages() {
    try (Peer a = peer("a").start();
        Peer b = peer("b").seed(a.self().address()).start()) {
      await()
          .atMost(ofSeconds(30))
          .until(() -> (Integer) b.algorithm("link-quality").state().getOrDefault("a", 0) >= 3);

      assertThat(a.stateOf(algorithm).ticks()).containsOnlyKeys("b");
    }
  }

  @Test
  void theManualShowsThisVeryClass() throws IOException {
    String source = Files.readString(Path.of("src/main/java/dev/diadem/examples/LinkQuality.java"));
    assertThat(Files.readString(Path.of("../docs/algorithms.md")))
        .contains(source.substring(source.indexOf("/**")));
  }
}
