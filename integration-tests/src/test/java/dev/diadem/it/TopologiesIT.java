package dev.diadem.it;

import static java.time.Duration.ofSeconds;
import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class TopologiesIT {
  @RegisterExtension final Daemons daemons = new Daemons();

  @Tag("slow")
  @ParameterizedTest
  @CsvSource({"list, 1", "corona, 2", "tiara, 3"})
  void eachFormsAndHealsAfterALeaveAKillAndAScramble(String topology, int leastLevels) {
    List<Daemon> peers =
        daemons.onTopology(topology).legalCluster(6, "--enable-chaos", "--departure", "nidec");
    assertThat(peers.get(5).get("/v1/neighbors").path("levels").size())
        .isBetween(leastLevels, 2 * leastLevels - 1);
    assertThat(Diadem.run("topology", "--api", peers.get(0).api()).out())
        .contains("L" + (leastLevels - 1), "└●");

    // Before the scramble, whose ghost messages may hold a leaver up until its timeout.
    peers.get(3).signal("TERM");
    assertThat(peers.get(3).awaitExit()).isZero();
    assertThat(peers.get(3).logText()).contains("Left the cluster");
    daemons.awaitLegal(ofSeconds(30));
    peers.get(2).kill();
    daemons.awaitLegal(ofSeconds(30));
    scrambleAll();
    daemons.awaitLegal(ofSeconds(30));
  }

  @Tag("slow")
  @ParameterizedTest
  @ValueSource(strings = {"tiara-ring", "family-tree"})
  void sixFormRouteAndHeal(String topology) {
    formRouteAndHeal(topology, 6);
  }

  @Tag("long")
  @ParameterizedTest
  @ValueSource(strings = {"corona-list", "tiara-ring", "family-tree", "de-bruijn", "hypercube"})
  void fourteenFormRouteAndHeal(String topology) {
    formRouteAndHeal(topology, 14);
  }

  private void formRouteAndHeal(String topology, int size) {
    List<Daemon> peers = daemons.onTopology(topology).legalCluster(size, "--enable-chaos");
    assertThat(peers.get(0).command("topology").out())
        .containsAnyOf("L1", "The links outside this list are not drawn");
    everyPeerFindsEveryOwner();
    scrambleAll();
    daemons.awaitLegal(ofSeconds(60));
    peers.get(0).kill();
    peers.get(size / 2).kill();
    daemons.awaitLegal(ofSeconds(60));
    everyPeerFindsEveryOwner();
  }

  private void everyPeerFindsEveryOwner() {
    for (Daemon asker : daemons.running()) {
      for (Daemon owner : daemons.running()) {
        assertThat(asker.get("/v1/lookup?key=" + owner.name() + "x").at("/owner/name").asString())
            .isEqualTo(owner.name());
      }
    }
  }

  private void scrambleAll() {
    for (Daemon peer : daemons.running()) {
      assertThat(peer.send("POST", "/v1/chaos/corrupt", "").statusCode()).isEqualTo(200);
    }
  }
}
