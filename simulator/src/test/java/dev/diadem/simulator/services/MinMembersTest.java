package dev.diadem.simulator.services;

import static dev.diadem.simulator.ClusterAssert.expect;
import static java.time.Duration.ofMillis;
import static java.time.Duration.ofSeconds;
import static org.assertj.core.api.Assertions.assertThat;

import dev.diadem.TopologyType;
import dev.diadem.internal.kernel.Change;
import dev.diadem.internal.kernel.Count;
import dev.diadem.internal.kernel.Tuning;
import dev.diadem.simulator.ClusterAssert;
import dev.diadem.simulator.Faults;
import dev.diadem.simulator.SimPeer;
import dev.diadem.simulator.Simulation;
import java.time.Duration;
import java.util.List;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

class MinMembersTest {
  /** The failure timeout and 3.5 s, as the docs promise. */
  private static final Duration LEASE = ofSeconds(7);

  private static Tuning needing(int members) {
    return Tuning.DEFAULTS.with(draft -> draft.minMembers = members);
  }

  private static Simulation cluster(long seed, int size, int minMembers) {
    return Simulation.seeded(seed).tuned(needing(minMembers)).legalCluster(size);
  }

  /** A frozen peer tells nobody anything. */
  private static List<SimPeer> leading(List<SimPeer> peers) {
    return peers.stream()
        .filter(peer -> !peer.paused())
        .filter(peer -> peer.core().env().profile().equals(peer.core().election.leader()))
        .toList();
  }

  private static SimPeer leaderOf(Simulation cluster) {
    assertThat(leading(cluster.peers())).as("with seed %d", cluster.seed()).hasSize(1);
    return leading(cluster.peers()).get(0);
  }

  @Test
  void nobodyLeadsUntilThereAreEnoughOrOnceThereAreTooFew() {
    var cluster = Simulation.seeded(1).tuned(needing(3));
    SimPeer a = cluster.start("a");
    cluster.start("b", a);
    List<Change> events = ClusterAssert.record(List.of(a));
    cluster.runFor(ofSeconds(10));
    assertThat(cluster.peers()).allMatch(peer -> peer.core().election.leader() == null);
    assertThat(events).noneMatch(Change.LeaderChanged.class::isInstance);

    SimPeer c = cluster.start("c", a);
    expect(cluster).toBecomeLegalWithin(ofSeconds(2));
    c.leave();
    cluster.runFor(ofSeconds(1));

    assertThat(events)
        .filteredOn(Change.LeaderChanged.class::isInstance)
        .containsExactly(
            new Change.LeaderChanged(a.core().env().profile()), new Change.LeaderChanged(null));
  }

  @Test
  void aMinorityNeverTakesTheLeadWhileItSplitsOffOrMergesBack() {
    for (long seed = 1; seed <= 20; seed++) {
      Simulation cluster = cluster(seed, 5, 3);
      cluster.runFor(ofSeconds(5));
      SimPeer leader = leaderOf(cluster);
      List<SimPeer> minority =
          cluster.shuffled(cluster.peers()).stream()
              .filter(peer -> !peer.equals(leader))
              .limit(2)
              .toList();
      cluster
          .scheduler()
          .afterEachStep(() -> assertThat(leading(cluster.peers())).containsExactly(leader));

      cluster.isolate(minority);
      cluster.runFor(ofSeconds(20));
      assertThat(minority).allMatch(peer -> peer.core().election.leader() == null);
      cluster.network().heal();
      expect(cluster).toBecomeLegalWithin(ofSeconds(10));
    }
  }

  @Test
  void aLeaderThatIsCutOffAloneStepsDownBeforeAnotherLeads() {
    for (long seed = 1; seed <= 10; seed++) {
      Simulation cluster = cluster(seed, 5, 3);
      SimPeer first = leaderOf(cluster);
      cluster
          .scheduler()
          .afterEachStep(() -> assertThat(leading(cluster.peers())).hasSizeLessThan(2));

      cluster.isolate(List.of(first));
      cluster.runFor(ofSeconds(10));

      assertThat(leaderOf(cluster)).isNotEqualTo(first);
    }
  }

  @ParameterizedTest
  @EnumSource(TopologyType.class)
  void aLeaderOutlastsTheLossOfAnyOneFollower(TopologyType topology) {
    for (int seed = 1; seed <= 8; seed++) {
      var cluster =
          Simulation.seeded(seed)
              .tuned(needing(5).with(draft -> draft.topology = topology))
              .legalCluster(9);
      cluster.runFor(ofMillis(5000 + 250 * seed));
      SimPeer leader = leaderOf(cluster);
      List<Change> events = ClusterAssert.record(List.of(leader));

      cluster.sortedPeers().stream()
          .filter(peer -> !peer.equals(leader))
          .toList()
          .get(seed - 1)
          .crash();
      cluster.runFor(ofSeconds(15));

      assertThat(events).as("seed %d", seed).noneMatch(Change.LeaderChanged.class::isInstance);
    }
  }

  @Tag("slow")
  @ParameterizedTest
  @EnumSource(TopologyType.class)
  void underSplitsPausesAndLossTwoLeadersNeverOverlapForLongerThanTheLease(TopologyType topology) {
    Duration longest = Duration.ZERO;
    for (long seed = 1; seed <= Integer.getInteger("seeds", 15); seed++) {
      int size = 3 + (int) (seed % 10);
      var cluster =
          Simulation.seeded(seed)
              .tuned(needing(size / 2 + 1).with(draft -> draft.topology = topology))
              .legalCluster(size)
              .faults(Faults.NONE.withLoss(seed % 2 * 0.1));
      Duration overlap = Duration.ZERO;
      for (int fault = 0; fault < 8; fault++) {
        disturb(cluster);
        for (int step = 20 + cluster.random().nextInt(600); step > 0; step--) {
          cluster.runFor(ofMillis(20));
          overlap = leading(cluster.peers()).size() > 1 ? overlap.plusMillis(20) : Duration.ZERO;
          longest = overlap.compareTo(longest) > 0 ? overlap : longest;
          assertThat(overlap).as("with seed %d", seed).isLessThan(LEASE);
        }
      }
      cluster.network().heal();
      cluster.runFor(ofSeconds(8));
      expect(cluster).toBecomeLegalWithin(ofSeconds(30));
    }
    System.out.println("The longest overlap of two leaders on " + topology + ": " + longest);
  }

  private static void disturb(Simulation cluster) {
    List<SimPeer> peers = cluster.shuffled(cluster.peers());
    switch (cluster.random().nextInt(4)) {
      case 0 -> cluster.network().heal();
      case 1 -> peers.get(0).pause(ofMillis(cluster.random().nextInt(8000)));
      default -> cluster.isolate(peers.subList(0, cluster.random().nextInt(1, peers.size())));
    }
  }

  @Test
  void aScrambledClusterEndsWithOneLeaderThatStays() {
    for (long seed = 1; seed <= Integer.getInteger("seeds", 20); seed++) {
      Simulation cluster = cluster(seed, 5, 3);
      cluster.scrambleAll();
      cluster.runFor(ofSeconds(30));
      expect(cluster).andToStayUnchangedFor(ofSeconds(10));
    }
  }

  @Test
  void peersWarnOfANumberThatDiffersOrIsTooLow() {
    Simulation cluster = cluster(1, 5, 3);
    assertThat(cluster.peers()).allMatch(peer -> peer.warnings().isEmpty());

    SimPeer odd = cluster.tuned(Tuning.DEFAULTS).start("odd", cluster.peers().get(0));
    cluster.runFor(ofSeconds(5));

    assertThat(odd.warnings().get(Count.QUORUM_DIFFERS))
        .contains("runs with --min-members 3 and this peer with no --min-members");
    assertThat(cluster.peers().get(0).warnings().get(Count.QUORUM_TOO_LOW))
        .contains("not above half of the 6 members", "at least 4");
    assertThat(cluster.total(Count.QUORUM_TOO_LOW)).isEqualTo(5);
  }
}
