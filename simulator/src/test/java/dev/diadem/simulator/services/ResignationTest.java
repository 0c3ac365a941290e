package dev.diadem.simulator.services;

import static dev.diadem.simulator.ClusterAssert.expect;
import static java.time.Duration.ofMillis;
import static java.time.Duration.ofSeconds;
import static org.assertj.core.api.Assertions.assertThat;

import dev.diadem.View;
import dev.diadem.internal.kernel.Change;
import dev.diadem.internal.kernel.Tuning;
import dev.diadem.internal.services.leader.Resignation;
import dev.diadem.simulator.ClusterAssert;
import dev.diadem.simulator.SimPeer;
import dev.diadem.simulator.Simulation;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ResignationTest {
  private static SimPeer leaderOf(Simulation cluster) {
    return cluster.peers().stream()
        .filter(peer -> peer.core().env().profile().equals(peer.core().election.leader()))
        .findFirst()
        .orElseThrow();
  }

  private static Resignation resign(Simulation cluster, SimPeer peer) {
    long last =
        cluster.peers().stream()
            .mapToLong(each -> each.core().election.followerRank())
            .max()
            .orElseThrow();
    var outcome = new ArrayList<Resignation>();
    peer.command(core -> outcome.add(core.election.resign(last)));
    return outcome.get(0);
  }

  @ParameterizedTest
  @CsvSource({"FULL, 1", "FULL, 3", "LOCAL, 1"})
  void theLeadGoesRoundAllPeersWithoutOverlap(View view, int minMembers) {
    Tuning tuning =
        Tuning.DEFAULTS.with(
            draft -> {
              draft.localView = view == View.LOCAL;
              draft.minMembers = minMembers;
            });
    for (long seed = 1; seed <= 5; seed++) {
      var cluster = Simulation.seeded(seed).tuned(tuning).legalCluster(5);
      cluster.runFor(ofSeconds(5));
      var order = new ArrayList<SimPeer>();
      for (int turn = 0; turn < 10; turn++) {
        SimPeer leader = leaderOf(cluster);
        order.add(leader);
        List<Change> events = ClusterAssert.record(cluster.peers());

        assertThat(resign(cluster, leader)).isEqualTo(Resignation.DONE);

        assertThat(leader.core().election.leader()).isNull();
        expect(cluster).toBecomeLegalWithin(ofSeconds(1)).andToStayUnchangedFor(ofSeconds(6));
        assertThat(events)
            .containsOnly(
                new Change.LeaderChanged(null),
                new Change.LeaderChanged(leaderOf(cluster).core().env().profile()));
      }
      assertThat(order.subList(0, 5)).doesNotHaveDuplicates().isEqualTo(order.subList(5, 10));
    }
  }

  @Test
  void theFounderOfAClusterThatHasJustFormedStaysResigned() {
    for (long seed = 1; seed <= 20; seed++) {
      var cluster = Simulation.seeded(seed);
      cluster.startFromOneSeed(3);
      expect(cluster).toBecomeLegalWithin(ofSeconds(5));
      cluster.runFor(ofMillis(200 * (seed - 1)));
      SimPeer first = leaderOf(cluster);

      assertThat(resign(cluster, first)).isEqualTo(Resignation.DONE);

      expect(cluster).toBecomeLegalWithin(ofSeconds(3)).andToStayUnchangedFor(ofSeconds(15));
      assertThat(leaderOf(cluster)).as("with seed %d", seed).isNotEqualTo(first);
    }
  }

  @Test
  void onlyALeaderWithAnEqualCanResign() {
    var cluster = Simulation.seeded(1).legalCluster(3);
    SimPeer boss =
        cluster
            .tuned(Tuning.DEFAULTS.with(draft -> draft.priority = 1))
            .start("boss", cluster.peers().get(0));
    cluster.stabilize();

    assertThat(resign(cluster, boss)).isEqualTo(Resignation.NO_SUCCESSOR);
    assertThat(resign(cluster, cluster.peers().get(0))).isEqualTo(Resignation.NOT_LEADING);
    expect(cluster).andToStayUnchangedFor(ofSeconds(5));
  }
}
