package dev.diadem.simulator.services;

import static dev.diadem.simulator.ClusterAssert.expect;
import static java.time.Duration.ofMillis;
import static java.time.Duration.ofSeconds;
import static org.assertj.core.api.Assertions.assertThat;

import dev.diadem.TopologyType;
import dev.diadem.internal.identity.PeerRef;
import dev.diadem.internal.identity.Profile;
import dev.diadem.internal.kernel.Change;
import dev.diadem.internal.kernel.Tuning;
import dev.diadem.simulator.ClusterAssert;
import dev.diadem.simulator.Faults;
import dev.diadem.simulator.OnEveryTopology;
import dev.diadem.simulator.Setting;
import dev.diadem.simulator.SimPeer;
import dev.diadem.simulator.Simulation;
import java.util.Comparator;
import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

@OnEveryTopology
class LeaderTest {
  private final Setting on;

  LeaderTest(TopologyType topology) {
    on = new Setting(topology);
  }

  private static List<Profile> named(List<Change> events) {
    return events.stream()
        .filter(Change.LeaderChanged.class::isInstance)
        .map(event -> ((Change.LeaderChanged) event).leader())
        .toList();
  }

  private static List<SimPeer> succession(Simulation cluster) {
    return cluster.sortedPeers().stream()
        .sorted(Comparator.comparingLong(peer -> peer.core().election.ownCandidate().rank()))
        .toList();
  }

  @Tag("slow")
  @Test
  void aJoinUnseatsNobodyUnlessItsPriorityIsHigher() {
    for (long seed : on.seeds(10)) {
      boolean localView = seed % 2 == 0;

      Tuning tuning = on.tuning(draft -> draft.localView = localView);
      var cluster =
          on.seeded(seed).tuned(tuning).legalCluster(16).faults(Faults.NONE.withLoss(0.1));
      succession(cluster).get(0).leave();
      cluster.runFor(ofSeconds(9));
      Profile leader = cluster.stabilize().peers().get(0).core().election.leader();
      List<Change> events = ClusterAssert.record(cluster.peers());

      for (int i = 0; i < 20; i++) {
        SimPeer joiner =
            cluster.start(i % 2 == 0 ? "a" + i : cluster.freshName(), cluster.peers().get(i));
        joiner.listen(events::add);
        cluster.runFor(ofMillis(cluster.random().nextInt(400)));
      }
      cluster.stabilize();
      assertThat(named(events)).hasSize(20).containsOnly(leader);

      SimPeer boss =
          cluster
              .tuned(tuning.with(draft -> draft.priority = 1))
              .start("boss", cluster.peers().get(0));
      assertThat(cluster.stabilize().peers())
          .allMatch(peer -> boss.core().env().profile().equals(peer.core().election.leader()));
    }
  }

  @Tag("slow")
  @Test
  void aNewLeaderIsAgreedWithinASecondOfTheOldOnesRemoval() {
    for (long seed : on.seeds(10)) {

      var cluster = on.seeded(seed).legalCluster(32);
      List<SimPeer> succession = succession(cluster);
      succession.get(0).crash();
      List<Change> events = ClusterAssert.record(cluster.peers());

      cluster.runUntil(
          () -> cluster.peers().stream().allMatch(peer -> peer.core().members.alive().size() == 31),
          ofSeconds(10));
      cluster.runFor(ofSeconds(1));

      assertThat(named(events)).hasSize(31).containsOnly(succession.get(1).core().env().profile());
    }
  }

  @Tag("slow")
  @Test
  void whenTheLeaderAndTwoSuccessorsLeaveOneNewLeaderIsNamedAfterItHasSteppedDown() {
    for (long seed : on.seeds(10)) {

      var cluster = on.seeded(seed).legalCluster(24);
      List<SimPeer> succession = succession(cluster);
      List<Change> events = ClusterAssert.record(succession.subList(3, 24));
      cluster
          .scheduler()
          .afterEachStep(
              () ->
                  assertThat(
                          named(events).isEmpty()
                              || succession.get(0).core().election.leader() == null)
                      .isTrue());

      succession.subList(0, 3).forEach(SimPeer::leave);
      cluster.runFor(ofSeconds(3));

      assertThat(named(events)).hasSize(21).containsOnly(succession.get(3).core().env().profile());
    }
  }

  /**
   * Scrambling draws priorities and ranks from the extremes, so most ghosts outrank every real
   * peer.
   */
  @Tag("slow")
  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void peersAgreeOnOneLiveLeaderAfterAScrambleThatPlantsBetterGhosts(boolean localView) {
    var cluster = on.seeded(1).tuned(on.tuning(draft -> draft.localView = localView));
    cluster.legalCluster(Integer.getInteger("peers", on.large(120)));

    cluster.scrambleAll();

    Set<PeerRef> live = cluster.peers().stream().map(SimPeer::ref).collect(Collectors.toSet());
    assertThat(cluster.peers())
        .anyMatch(
            peer ->
                peer.core().election.leader() != null
                    && !live.contains(peer.core().election.leader().ref()));
    expect(cluster).toBecomeLegalWithin(ofSeconds(30));
  }
}
