package dev.diadem.simulator.core;

import static dev.diadem.simulator.ClusterAssert.expect;
import static java.time.Duration.ofMinutes;
import static java.time.Duration.ofSeconds;
import static org.assertj.core.api.Assertions.assertThat;

import dev.diadem.internal.identity.PeerRef;
import dev.diadem.internal.scramble.ArbitraryState;
import dev.diadem.internal.scramble.Scrambler;
import dev.diadem.simulator.ServiceCheck;
import dev.diadem.simulator.SimPeer;
import dev.diadem.simulator.Simulation;
import java.util.List;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** {@code --scramble-all} fills one table by chance. This fills each in turn. */
@Tag("long")
class FullTablesTest {
  private static ArbitraryState arbitrary(Simulation cluster, SimPeer peer) {
    List<PeerRef> refs = cluster.peers().stream().map(SimPeer::ref).toList();
    return new ArbitraryState(
        cluster.random(),
        peer.core().env().now(),
        peer.ref(),
        refs,
        List.of(cluster.freshAddress(), cluster.freshAddress()));
  }

  static List<String> tables() {
    var cluster = Simulation.seeded(1).legalCluster(3);
    SimPeer peer = cluster.peers().get(1);
    List<String> tables = Scrambler.tables(peer.core(), arbitrary(cluster, peer));
    assertThat(tables).contains("MemberList.shown", "Router.waiting/RequestTable.entries");
    return tables;
  }

  @ParameterizedTest
  @MethodSource("tables")
  void aPeerWithAFullTableHealsAndServes(String table) {
    var cluster = Simulation.seeded(1).legalCluster(3);
    SimPeer peer = cluster.peers().get(1);
    peer.command(core -> Scrambler.scrambleAndFill(core, arbitrary(cluster, peer), table));

    expect(cluster).toBecomeLegalWithin(ofMinutes(2));
    cluster.runFor(ofSeconds(12));
    assertThat(ServiceCheck.flaw(cluster, ofSeconds(10))).isNull();
  }
}
