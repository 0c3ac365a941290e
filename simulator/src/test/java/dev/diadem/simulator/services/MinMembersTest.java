package dev.diadem.simulator.services;

import static dev.diadem.simulator.ClusterAssert.expect;
import static java.time.Duration.ofMillis;
import static java.time.Duration.ofSeconds;
import static org.assertj.core.api.Assertions.assertThat;

import com.google.protobuf.ByteString;
import dev.diadem.TopologyType;
import dev.diadem.internal.identity.Interval;
import dev.diadem.internal.kernel.Change;
import dev.diadem.internal.kernel.Count;
import dev.diadem.internal.kernel.Delivery;
import dev.diadem.internal.kernel.Env;
import dev.diadem.internal.kernel.Reply;
import dev.diadem.internal.kernel.Tuning;
import dev.diadem.simulator.ClusterAssert;
import dev.diadem.simulator.Faults;
import dev.diadem.simulator.SimPeer;
import dev.diadem.simulator.Simulation;
import java.util.List;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

class MinMembersTest {
  private static Tuning needing(int members) {
    return Tuning.DEFAULTS.with(draft -> draft.minMembers = members);
  }

  private static Simulation cluster(long seed, int size, int minMembers) {
    return Simulation.seeded(seed).tuned(needing(minMembers)).legalCluster(size);
  }

  /** As the getters would show it, also for a frozen peer. */
  private static List<SimPeer> leading(List<SimPeer> peers) {
    return peers.stream()
        .filter(peer -> peer.clock() < peer.core().election.leaderValidUntil())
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

  private static void demandOneLeaderAtMost(Simulation cluster) {
    cluster
        .scheduler()
        .afterEachStep(
            () ->
                assertThat(leading(cluster.peers()))
                    .as("seed %d", cluster.seed())
                    .hasSizeLessThan(2));
  }

  @Test
  void aLeaderThatIsCutOffIsReplacedSoonAfterItsLease() {
    for (int seed = 1; seed <= 10; seed++) {
      Simulation cluster = cluster(seed, 5, 3);
      SimPeer first = leaderOf(cluster);
      demandOneLeaderAtMost(cluster);

      cluster.isolate(List.of(first, cluster.peers().get(seed % 5)));
      cluster.runFor(ofSeconds(8));

      assertThat(leaderOf(cluster)).isNotEqualTo(first);
    }
  }

  @Test
  void nobodyWaitsForTheLeaseOfALeaderThatLeavesOrIsOutranked() {
    Simulation cluster = cluster(1, 5, 3);
    demandOneLeaderAtMost(cluster);

    SimPeer boss =
        cluster
            .tuned(needing(3).with(draft -> draft.priority = 1))
            .start("boss", leaderOf(cluster));
    cluster.runFor(ofSeconds(1));
    assertThat(leaderOf(cluster)).isEqualTo(boss);

    boss.leave();
    cluster.runFor(ofSeconds(1));
    assertThat(leaderOf(cluster)).isNotEqualTo(boss);
  }

  @Tag("slow")
  @Test
  void aPeerThatGoesBackAndForthBetweenTwoSidesConfirmsOnlyOne() {
    for (int seed = 1; seed <= 30; seed++) {
      Simulation cluster = cluster(seed, 7, 4);
      List<SimPeer> peers = cluster.shuffled(cluster.peers());
      demandOneLeaderAtMost(cluster);
      for (int turn = 0; turn < 16; turn++) {
        cluster.isolate(peers.subList(0, 3 + turn % 2));
        cluster.runFor(ofMillis(1000 + 150 * seed));
      }
    }
  }

  @Test
  void callsThatFillEveryTableDoNotCostTheLeaderItsLease() {
    Simulation cluster = cluster(1, 3, 3);
    SimPeer leader = leaderOf(cluster);
    List<Change> events = ClusterAssert.record(List.of(leader));
    cluster.peers().forEach(peer -> peer.onDelivery(neverAnswered -> Delivery.Reception.QUEUED));

    for (SimPeer peer : cluster.peers()) {
      peer.command(
          core -> {
            for (int i = 0; i < 1600; i++) {
              core.messaging.query(
                  Interval.ALL,
                  "t" + i % 2,
                  ByteString.EMPTY,
                  20 * Env.SECOND,
                  Reply.onSuccess(result -> {}));
            }
          });
    }
    cluster.runFor(ofSeconds(10));

    assertThat(cluster.total(Count.REQUESTS_REFUSED)).isPositive();
    assertThat(events).isEmpty();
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
  void underSplitsPausesAndLossTwoPeersNeverLeadTogether(TopologyType topology) {
    for (long seed = 1; seed <= Integer.getInteger("seeds", 15); seed++) {
      int size = 3 + (int) (seed % 10);
      var cluster =
          Simulation.seeded(seed)
              .tuned(needing(size / 2 + 1).with(draft -> draft.topology = topology))
              .legalCluster(size)
              .faults(Faults.NONE.withLoss(seed % 2 * 0.1));
      demandOneLeaderAtMost(cluster);
      for (int fault = 0; fault < 8; fault++) {
        disturb(cluster);
        cluster.runFor(ofMillis(400 + cluster.random().nextInt(12_000)));
      }
      cluster.network().heal();
      cluster.runFor(ofSeconds(8));
      expect(cluster).toBecomeLegalWithin(ofSeconds(30));
    }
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
  @Tag("slow")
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
