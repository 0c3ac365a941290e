package dev.diadem.it;

import static java.time.Duration.ofSeconds;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import java.util.List;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import tools.jackson.databind.JsonNode;

class HealingIT {
  @RegisterExtension final Daemons daemons = new Daemons();

  @Tag("slow")
  @ParameterizedTest
  @CsvSource({"window, 12", "sdl, 6", "s2arq, 6"})
  void processesThatAreAllScrambledAtOnceHealWithoutARestart(String link, int size) {
    List<Daemon> peers = daemons.legalCluster(size, "--link", link, "--enable-chaos");

    JsonNode scrambled =
        Diadem.run("chaos", "corrupt", "--all", "--json", "--api", peers.get(1).api()).json();
    long start = System.nanoTime();
    System.out.println("Scrambled with seeds " + scrambled.findValues("seed"));

    daemons.awaitLegal(ofSeconds(20));
    System.out.println(
        size
            + " peers on "
            + link
            + " healed in "
            + (System.nanoTime() - start) / 1_000_000
            + " ms");
    assertThat(daemons.running())
        .isEqualTo(peers)
        .allMatch(peer -> peer.metric("diadem_state_corruptions_total") == 1);
  }

  @Test
  void chaosIsRefusedUnlessEnabledAndSoIsAPeerOnAnotherLink() {
    Daemon peer = daemons.legalCluster(1).get(0);
    Diadem.run("chaos", "corrupt", "--api", peer.api()).isOneLineError(1, "--enable-chaos");

    Daemon other =
        daemons.peer("other", Daemons.freePort(), "--seed", peer.address(), "--link", "sdl");

    await()
        .atMost(ofSeconds(30))
        .until(
            () ->
                peer.logText().contains("runs with --link sdl")
                    && other.logText().contains("runs with the default --link"));
    assertThat(peer.get("/v1/members").path("members")).hasSize(1);
  }
}
