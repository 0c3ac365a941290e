package dev.diadem.simulator.services;

import static java.time.Duration.ofMillis;
import static java.time.Duration.ofSeconds;
import static org.assertj.core.api.Assertions.assertThat;

import dev.diadem.simulator.Referee;
import dev.diadem.simulator.SimPeer;
import dev.diadem.simulator.Simulation;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class ReturningMembersTest {
  @ParameterizedTest
  @ValueSource(ints = {1, 2, 3})
  void afterASplitTheListsAreWholeSoonAfterTheOverlayIs(int seed) {
    var cluster = Simulation.seeded(seed).legalCluster(16);
    List<SimPeer> sorted = cluster.sortedPeers();
    cluster.isolate(IntStream.range(0, 8).mapToObj(i -> sorted.get(2 * i)).toList());
    cluster.runFor(ofSeconds(15));
    cluster.network().heal();
    var referee = new Referee(cluster);

    assertThat(cluster.runUntil(referee::linked, ofSeconds(5))).isPresent();
    assertThat(cluster.runUntil(() -> referee.peersInformed() == 16, ofMillis(300))).isPresent();
  }
}
