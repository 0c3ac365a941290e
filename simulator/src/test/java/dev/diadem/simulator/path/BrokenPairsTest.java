package dev.diadem.simulator.path;

import static dev.diadem.simulator.ClusterAssert.expect;
import static java.time.Duration.ofMinutes;
import static java.time.Duration.ofSeconds;
import static org.assertj.core.api.Assertions.assertThat;

import dev.diadem.TopologyType;
import dev.diadem.View;
import dev.diadem.internal.kernel.Change;
import dev.diadem.internal.kernel.Count;
import dev.diadem.internal.services.messaging.Messaging;
import dev.diadem.simulator.ClusterAssert;
import dev.diadem.simulator.CutPairs;
import dev.diadem.simulator.OnEveryTopology;
import dev.diadem.simulator.PairLimits;
import dev.diadem.simulator.ServiceCheck;
import dev.diadem.simulator.Setting;
import dev.diadem.simulator.Shape;
import dev.diadem.simulator.SimPeer;
import dev.diadem.simulator.Simulation;
import dev.diadem.simulator.services.Mailbox;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** Pairs of peers that cannot talk directly, while others can talk to both. */
@OnEveryTopology
class BrokenPairsTest {
  private final Setting on;

  BrokenPairsTest(TopologyType topology) {
    on = new Setting(topology);
  }

  private static void cut(Simulation cluster, SimPeer one, SimPeer other) {
    cluster.network().limits().cutBoth(one.address(), other.address(), PairLimits.Cut.DROP);
  }

  @ParameterizedTest
  @EnumSource
  void allCallsCrossANewCutAndAWarningNamesThePair(View view) {
    var cluster =
        on.seeded(1)
            .tuned(on.tuning(draft -> draft.localView = view == View.LOCAL))
            .legalCluster(6);
    var mailbox = new Mailbox(cluster);
    SimPeer c = cluster.sortedPeers().get(2);
    SimPeer d = cluster.sortedPeers().get(3);
    List<Change> events = ClusterAssert.record(cluster.peers());
    cut(cluster, c, d);
    Duration before = cluster.now();
    assertThat(
            Mailbox.send(c, d.name().toString(), Messaging.Recipient.OWNER, "one", 10).in(cluster))
        .isNotNull();
    assertThat(cluster.now().minus(before)).isLessThan(ofSeconds(1));
    assertThat(Mailbox.broadcast(d, "", "all").in(cluster).complete()).isTrue();
    cluster.runFor(ofMinutes(1));
    assertThat(mailbox.of("all")).hasSize(6);
    assertThat(events).isEmpty();
    assertThat(c.warnings().get(Count.PATHS_RELAYED))
        .contains("from " + c.name(), "reaches " + d.name());
    assertThat(ServiceCheck.flaw(cluster, ofSeconds(2))).isNull();
  }

  @Test
  void aLeaderThatCrashesBesideACutIsReplacedInTheUsualTime() {
    for (int side = 0; side < 4; side++) {
      var cluster = on.seeded(side + 1);
      SimPeer leader = cluster.start("c");
      Stream.of("a", "b", "d", "e", "f").forEach(name -> cluster.start(name, leader));
      List<SimPeer> sorted = cluster.stabilize().sortedPeers();
      int[] pair = new int[][] {{0, 1}, {1, 2}, {1, 3}, {3, 4}}[side];
      cut(cluster, sorted.get(pair[0]), sorted.get(pair[1]));
      leader.crash();
      expect(cluster).toBecomeLegalWithin(ofSeconds(6));
    }
  }

  /** Until it has reached its left neighbour, the joiner takes itself for the smallest peer. */
  @Test
  void aJoinAcrossACutEndsByHandshakeAndNotByDeadline() {
    for (long seed = 1; seed <= 10; seed++) {
      var cluster = on.seeded(seed);
      SimPeer first = cluster.start("m");
      Stream.of("a", "c", "p", "s", "z").forEach(name -> cluster.start(name, first));
      List<SimPeer> sorted = cluster.stabilize().sortedPeers();
      long before = cluster.total(Count.HANDOVER_EXPIRIES);
      SimPeer joiner = cluster.start("d", first);
      cut(cluster, joiner, sorted.get(0));
      cut(cluster, joiner, sorted.get(1));
      cluster.runFor(ofSeconds(5));
      assertThat(cluster.total(Count.HANDOVER_EXPIRIES)).isEqualTo(before);
    }
  }

  @Test
  void aPeerThatRestartsBesideACutIsTheOnlyOwnerOfItsKeys() {
    var cluster = on.seeded(1).legalCluster(6);
    List<SimPeer> sorted = cluster.sortedPeers();
    SimPeer old = sorted.get(3);
    cut(cluster, sorted.get(2), old);
    old.kill();
    cluster.runFor(ofSeconds(5));
    cluster.start(
        old.name().toString(), old.address(), Simulation.CLUSTER, List.of(sorted.get(0).address()));
    expect(cluster).toBecomeLegalWithin(ofSeconds(3)).andToStayUnchangedFor(ofSeconds(20));
    assertThat(cluster.total(Count.HANDOVER_EXPIRIES)).isZero();
  }

  /** With the list and no member list, each of the two knows only its neighbours and theirs. */
  @Test
  void theOnlyRelayIsFoundHoweverFarOffItIs() {
    var cluster = on.seeded(1).tuned(on.tuning(draft -> draft.localView = true));
    cluster.startMany(12);
    List<SimPeer> sorted = cluster.sortedPeers();
    IntStream.range(1, 12).forEach(i -> cluster.introduce(sorted.get(i), sorted.get(i - 1)));
    cluster.stabilize().runFor(ofMinutes(3));
    cut(cluster, sorted.get(0), sorted.get(1));
    // The others are all cut from the first, but for the last.
    sorted.subList(2, 11).forEach(other -> cut(cluster, sorted.get(0), other));
    cluster.runFor(ofSeconds(30));
    expect(cluster).toBecomeLegalWithin(ofSeconds(30));
    assertThat(ServiceCheck.flaw(cluster, ofSeconds(5))).isNull();
  }

  @Test
  void aTenthOfAllPairsCutLeavesNoListWrongAndFailsNoCall() {
    var cluster = on.seeded(1).legalCluster(16);
    var cuts = new CutPairs(cluster);
    cuts.cutShare(0.1, Set.of(), cluster.random());
    assertThat(cuts.count()).isEqualTo(12);
    List<Change> events = ClusterAssert.record(cluster.peers());
    cluster.peers().forEach(peer -> peer.command(core -> core.setTags(Map.of("changed", "yes"))));
    SimPeer victim = cluster.peers().get(7);
    victim.kill();
    cluster.start(cluster.freshName(), cluster.peers().get(3));
    expect(cluster).toBecomeLegalWithin(ofSeconds(5));
    assertThat(ServiceCheck.flaw(cluster, ofSeconds(2))).isNull();
    assertThat(events)
        .filteredOn(Change.Departed.class::isInstance)
        .allMatch(event -> ((Change.Departed) event).member().name().equals(victim.name()));
  }

  /** The joiner's seed cannot relay to the next peer on its way, and knows nobody who can. */
  @Test
  void aPeerThatIsItselfRelayedIsAskedForRelays() {
    var cluster = on.seeded(1).tuned(on.tuning(draft -> draft.localView = true));
    List<SimPeer> chain = Stream.of("a", "b", "c", "d").map(name -> cluster.start(name)).toList();
    cluster.connect(chain, Shape.LINE).stabilize();
    SimPeer y = cluster.start("y");
    SimPeer z = cluster.start("z");
    cut(cluster, y, chain.get(0));
    cut(cluster, y, chain.get(3));
    cut(cluster, z, chain.get(3));
    cluster.introduce(y, z);
    cluster.runFor(ofSeconds(1));
    cluster.introduce(y, chain.get(0));
    expect(cluster).toBecomeLegalWithin(ofSeconds(10));
  }
}
