package dev.diadem.it;

import static java.time.Duration.ofSeconds;
import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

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
    daemons
        .running()
        .forEach(
            peer ->
                assertThat(peer.send("POST", "/v1/chaos/corrupt", "").statusCode()).isEqualTo(200));
    daemons.awaitLegal(ofSeconds(30));
  }
}
