package dev.diadem.simulator.services;

import static dev.diadem.simulator.ClusterAssert.expect;
import static java.time.Duration.ofMillis;
import static org.assertj.core.api.Assertions.assertThat;

import dev.diadem.DiademException.Reason;
import dev.diadem.TopologyType;
import dev.diadem.internal.identity.Interval;
import dev.diadem.internal.identity.Key;
import dev.diadem.internal.identity.Name;
import dev.diadem.internal.identity.PeerRef;
import dev.diadem.internal.identity.Profile;
import dev.diadem.internal.kernel.Change;
import dev.diadem.internal.kernel.Count;
import dev.diadem.internal.kernel.Delivery;
import dev.diadem.internal.kernel.TimeLimit;
import dev.diadem.internal.routing.FanOutResult;
import dev.diadem.internal.services.members.Placement;
import dev.diadem.internal.services.messaging.Messaging;
import dev.diadem.simulator.ClusterAssert;
import dev.diadem.simulator.Faults;
import dev.diadem.simulator.OnEveryTopology;
import dev.diadem.simulator.Pending;
import dev.diadem.simulator.Setting;
import dev.diadem.simulator.SimPeer;
import dev.diadem.simulator.Simulation;
import dev.diadem.simulator.routing.RoutingTest;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.Function;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

@OnEveryTopology
class MessagingTest {
  private final Setting on;

  MessagingTest(TopologyType topology) {
    on = new Setting(topology);
  }

  private Simulation sites(long seed, int size, boolean localView) {
    var cluster = on.seeded(seed).tuned(on.tuning(draft -> draft.localView = localView));
    SimPeer first = cluster.start("us/0");
    for (int i = 1; i < size; i++) {
      cluster.start(List.of("us/", "eu/", "ap/").get(i % 3) + cluster.freshName(), first);
    }
    return cluster.stabilize();
  }

  private static List<Name> names(Simulation cluster, String prefix) {
    return cluster.sortedPeers().stream()
        .map(SimPeer::name)
        .filter(name -> name.toString().startsWith(prefix))
        .toList();
  }

  @Test
  void atTwentyPercentLossEachBroadcastReachesEachPeerInRangeExactlyOnce() {
    for (long seed : on.seeds(2)) {
      boolean localView = seed % 2 == 0;

      Simulation cluster =
          sites(seed, 45, localView).faults(Faults.NONE.withLoss(0.2).withDuplication(0.1));
      var mailbox = new Mailbox(cluster);
      for (SimPeer sender : cluster.peers()) {
        for (String prefix : List.of("", "eu/", "nowhere/")) {
          String topic = sender.name() + prefix;
          FanOutResult result = Mailbox.broadcast(sender, prefix, topic).in(cluster);

          assertThat(mailbox.of(topic)).containsExactlyInAnyOrderElementsOf(names(cluster, prefix));
          assertThat(result)
              .isEqualTo(new FanOutResult(true, names(cluster, prefix).size(), new TreeMap<>()));
        }
      }
    }
  }

  @Tag("slow")
  @Test
  void aBroadcastAtRestTakesOneMessageForEachOtherPeer() {
    Simulation cluster = sites(1, 100, false);

    Mailbox.broadcast(cluster.peers().get(40), "", "t").in(cluster);

    assertThat(cluster.total(Count.FAN_OUT_MESSAGES)).isEqualTo(99);
  }

  @Tag("slow")
  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void whenForwardersCrashSurvivorsGetItOnceOrTheSenderIsTold(boolean localView) {
    int complete = 0;
    for (long seed : on.seeds(18)) {
      Simulation cluster = sites(seed, 36, localView);
      var mailbox = new Mailbox(cluster);
      List<SimPeer> order = cluster.shuffled(cluster.peers());
      Pending<FanOutResult> pending = Mailbox.broadcast(order.get(0), "", "t");
      cluster.runFor(ofMillis(cluster.random().nextInt(12)));
      order.subList(1, 2 + cluster.random().nextInt(14)).forEach(SimPeer::crash);

      if (pending.in(cluster).complete()) {
        complete++;
        assertThat(mailbox.of("t")).as("seed %d", seed).containsAll(names(cluster, ""));
      }
      assertThat(mailbox.of("t")).doesNotHaveDuplicates();
    }
    assertThat(complete).as("broadcasts that were repaired").isGreaterThan(on.seeds(18).size() / 2);
  }

  @Tag("slow")
  @Test
  void aRangeTouchesNoPeerOutsideTheStretchFromTheAskerToIt() {
    Simulation cluster = sites(1, 150, false);
    List<SimPeer> sorted = cluster.sortedPeers();
    for (int round = 0; round < 100; round++) {
      int asker = cluster.random().nextInt(150);
      int from = cluster.random().nextInt(149);
      int to = Math.min(149, from + cluster.random().nextInt(12));
      List<Long> before =
          sorted.stream().map(peer -> peer.core().env().total(Count.FAN_OUT_MESSAGES)).toList();
      long total = cluster.total(Count.FAN_OUT_MESSAGES);
      var interval = new Interval(sorted.get(from).name(), sorted.get(to).name());

      FanOutResult result =
          Pending.<FanOutResult>ask(
                  sorted.get(asker),
                  (core, reply) -> core.messaging.range(interval, TimeLimit.DEFAULT, reply))
              .in(cluster);

      assertThat(result.contributions().keySet())
          .containsExactlyElementsOf(names(cluster, "").subList(from, to));
      assertThat(cluster.total(Count.FAN_OUT_MESSAGES) - total)
          .isLessThanOrEqualTo(
              to
                  - from
                  + 1
                  + Math.max(
                      RoutingTest.lookup(
                              cluster, sorted.get(asker), sorted.get(from).name().toString())
                          .hops(),
                      RoutingTest.lookup(
                              cluster, sorted.get(asker), sorted.get(to).name().toString())
                          .hops()));
      assertThat(
              IntStream.range(0, 150)
                  .filter(
                      i ->
                          sorted.get(i).core().env().total(Count.FAN_OUT_MESSAGES) > before.get(i)))
          .allMatch(i -> i >= Math.min(asker, from) && i <= Math.max(asker, to));
    }
  }

  @Test
  void aSiteThatIsCutOffKeepsRoutingAndBroadcastingWithinItself() {
    Simulation cluster = sites(1, 45, false);
    var mailbox = new Mailbox(cluster);
    List<SimPeer> site =
        cluster.sortedPeers().stream()
            .filter(peer -> peer.name().toString().startsWith("eu/"))
            .toList();
    cluster.isolate(site);

    // From the first instant, while the split is being found, and after it.
    for (int round = 0; round < 30; round++) {
      SimPeer sender = site.get(round % site.size());
      SimPeer owner = site.get(cluster.random().nextInt(site.size()));
      assertThat(RoutingTest.lookup(cluster, sender, owner.name() + "/key").owner().name())
          .isEqualTo(owner.name());
      Pending<FanOutResult> broadcast = Mailbox.broadcast(sender, "eu/", "t" + round);
      cluster.runFor(ofMillis(400));
      assertThat(mailbox.of("t" + round))
          .containsExactlyInAnyOrderElementsOf(names(cluster, "eu/"));
      assertThat(broadcast.in(cluster).complete()).isTrue();
    }
  }

  @Test
  void aQueryIsCompleteOnlyIfEveryPeerReplied() {
    Simulation cluster = sites(1, 20, false);
    var unused = new Mailbox(cluster);
    SimPeer asker = cluster.peers().get(0);
    FanOutResult all = Mailbox.query(asker, "q").in(cluster);
    assertThat(all.complete()).isTrue();
    assertThat(all.contributions())
        .hasSize(20)
        .allSatisfy((name, reply) -> assertThat(reply).isEqualTo(name.bytes()));

    cluster.peers().get(9).onDelivery(delivery -> Delivery.Reception.QUEUED);
    FanOutResult most = Mailbox.query(asker, "q").in(cluster);

    assertThat(most.complete()).isFalse();
    assertThat(most.contributions()).hasSize(19);
  }

  @Test
  void aSentMessageArrivesOnceOrTheFailureSaysWhy() {
    Simulation cluster = sites(1, 12, false).faults(Faults.NONE.withLoss(0.2).withDuplication(0.2));
    var mailbox = new Mailbox(cluster);
    SimPeer sender = cluster.peers().get(0);
    SimPeer target = cluster.peers().get(5);
    for (int i = 0; i < 100; i++) {
      String key = "eu/" + cluster.freshName();
      assertThat(Mailbox.send(sender, key, Messaging.Recipient.OWNER, key, 3000).in(cluster).name())
          .isEqualTo(RoutingTest.ownerOf(cluster, key));
      assertThat(mailbox.of(key)).containsExactly(RoutingTest.ownerOf(cluster, key));
    }
    Function<String, Reason> failure =
        name -> {
          Pending<Profile> pending =
              Mailbox.send(sender, name, Messaging.Recipient.NAMED_PEER, "", 0);
          assertThat(pending.in(cluster)).isNull();
          return pending.failure().reason();
        };

    assertThat(failure.apply("nobody")).isEqualTo(Reason.NOT_FOUND);
    target.onDelivery(delivery -> Delivery.Reception.NO_LISTENER);
    assertThat(failure.apply(target.name().toString())).isEqualTo(Reason.NO_LISTENER);
    target.onDelivery(delivery -> Delivery.Reception.FULL);
    assertThat(failure.apply(target.name().toString())).isEqualTo(Reason.BUSY);
    target.onDelivery(delivery -> Delivery.Reception.QUEUED);
    assertThat(failure.apply(target.name().toString())).isEqualTo(Reason.OUTCOME_UNKNOWN);
  }

  @Test
  void aChangeOfTagsReachesEveryMemberAsOneUpdate() {
    Simulation cluster = sites(1, 30, false);
    SimPeer peer = cluster.peers().get(0);
    List<Change> events = ClusterAssert.record(cluster.peers());

    peer.command(core -> core.setTags(Map.of("role", "db")));

    expect(cluster).toBecomeLegalWithin(ofMillis(100));
    assertThat(events).hasSize(30).containsOnly(new Change.Updated(peer.core().env().profile()));
  }

  @Test
  void placementIsBalancedAndALeaveMovesOnlyTheLeaversKeys() {
    List<Profile> members =
        IntStream.range(0, 20)
            .mapToObj(
                i ->
                    new Profile(
                        new PeerRef(Name.of("n" + i), 1, on.seeded(1).freshAddress()), 0, Map.of()))
            .toList();
    var load = new HashMap<Profile, Integer>();
    for (int i = 0; i < 20_000; i++) {
      Key key = Key.of("key" + i);
      List<Profile> three = Placement.of(key, 3, Interval.ALL, members);
      load.merge(three.get(0), 1, Integer::sum);
      assertThat(Placement.of(key, 1, Interval.ALL, members.subList(1, 20)))
          .containsExactly(three.get(three.get(0).equals(members.get(0)) ? 1 : 0));
    }
    assertThat(load.values()).hasSize(20).allMatch(keys -> keys > 850 && keys < 1150);
  }
}
