package dev.diadem.simulator.path;

import static dev.diadem.simulator.ClusterAssert.expect;
import static java.time.Duration.ofMillis;
import static java.time.Duration.ofMinutes;
import static java.time.Duration.ofSeconds;
import static org.assertj.core.api.Assertions.assertThat;

import com.google.protobuf.ByteString;
import dev.diadem.DiademException;
import dev.diadem.TopologyType;
import dev.diadem.internal.identity.Address;
import dev.diadem.internal.identity.Interval;
import dev.diadem.internal.identity.Profile;
import dev.diadem.internal.kernel.Change;
import dev.diadem.internal.kernel.Count;
import dev.diadem.internal.kernel.Env;
import dev.diadem.internal.kernel.TimeLimit;
import dev.diadem.internal.path.RoundTrip;
import dev.diadem.internal.routing.FanOutResult;
import dev.diadem.internal.services.messaging.Messaging;
import dev.diadem.simulator.ClusterAssert;
import dev.diadem.simulator.Faults;
import dev.diadem.simulator.Network;
import dev.diadem.simulator.PairLimits;
import dev.diadem.simulator.Pending;
import dev.diadem.simulator.Setting;
import dev.diadem.simulator.SimPeer;
import dev.diadem.simulator.Simulation;
import dev.diadem.simulator.services.Mailbox;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Far sites, slow members and full links. */
class SlowPathsTest {
  private static final int MEBIBYTE = 1 << 20;

  private final Simulation cluster = Simulation.seeded(1);

  /** Each datagram to or from this peer takes between these times longer. */
  private void slowDown(Address slow, long leastMillis, long mostMillis, double loss) {
    var random = new SplittableRandom(1);
    cluster
        .network()
        .setConditions(
            new Network.Conditions() {
              @Override
              public Faults between(Address from, Address to) {
                return Faults.NONE.withLoss(from.equals(slow) || to.equals(slow) ? loss : 0);
              }

              @Override
              public long holdUp(Address from, Address to) {
                return from.equals(slow) || to.equals(slow)
                    ? random.nextLong(leastMillis, mostMillis + 1) * Env.MILLISECOND
                    : 0;
              }
            });
  }

  private static Pending<Profile> send(SimPeer from, SimPeer to, String topic, int bytes) {
    return Mailbox.send(from, to.name().toString(), Messaging.Recipient.NAMED_PEER, topic, bytes);
  }

  private Duration timed(Runnable action) {
    Duration before = cluster.now();
    action.run();
    return cluster.now().minus(before);
  }

  private void limitBandwidth(long bitsPerSecond) {
    for (SimPeer from : cluster.peers()) {
      cluster
          .peers()
          .forEach(
              to ->
                  cluster
                      .network()
                      .limits()
                      .limitBandwidth(from.address(), to.address(), bitsPerSecond));
    }
  }

  @Test
  void aMebibyteCrossesToAFarSiteAndHoldsUpNoSmallMessage() {
    SimPeer a = cluster.start("a");
    slowDown(a.address(), 100, 200, 0.01);
    SimPeer b = cluster.start("b", a);
    var mailbox = new Mailbox(cluster.stabilize());
    Pending<Profile> large = send(a, b, "large", MEBIBYTE);
    cluster.runFor(ofSeconds(2));
    assertThat(timed(() -> assertThat(send(a, b, "small", 1).in(cluster)).isNotNull()))
        .isLessThan(ofSeconds(2));
    assertThat(mailbox.of("large")).isEmpty();
    assertThat(large.in(cluster)).isNotNull();
    assertThat(a.core().paths.list(peer -> true).get(0).roundTripMicros())
        .isBetween(200_000, 400_000);
  }

  /** One round trip for the lookup, seven for the growing window, and some for the last losses. */
  @ParameterizedTest
  @ValueSource(ints = {140, 150, 160, 170})
  void aLostChunkOnALongPathDoesNotStopTheSender(long oneWayMillis) {
    SimPeer a = cluster.start("a");
    slowDown(a.address(), oneWayMillis, oneWayMillis, 0.01);
    SimPeer b = cluster.start("b", a);
    new Mailbox(cluster.stabilize());
    assertThat(timed(() -> assertThat(send(a, b, "large", MEBIBYTE).in(cluster)).isNotNull()))
        .isLessThan(ofMillis(11 * 2 * (oneWayMillis + 5)));
  }

  @ParameterizedTest
  @ValueSource(ints = {0, 1, 3, 5})
  void aSlowMemberStaysAndSlowsNoVerdictOnAnother(int frozen) {
    SimPeer a = cluster.start("a");
    Stream.of("b", "d", "e", "f").forEach(name -> cluster.start(name, a));
    cluster.stabilize();
    SimPeer c = cluster.start("c", a);
    slowDown(c.address(), 500, 1500, 0);
    expect(cluster).toBecomeLegalWithin(ofSeconds(60));
    cluster.runFor(ofSeconds(20));
    expect(cluster).andToStayUnchangedFor(ofMinutes(2));
    new Mailbox(cluster);
    assertThat(send(a, c, "t", 10).in(cluster)).isNotNull();
    SimPeer victim = cluster.sortedPeers().get(frozen);
    victim.pause(ofMinutes(5));
    List<SimPeer> quick =
        cluster.peers().stream().filter(peer -> !peer.equals(c) && !peer.equals(victim)).toList();
    assertThat(
            cluster.runUntil(
                () -> quick.stream().noneMatch(peer -> peer.core().members.isShown(victim.ref())),
                ofSeconds(4)))
        .isPresent();
    assertThat(cluster.total(Count.PATHS_RELAYED)).isZero();
  }

  /** Probes to a slow peer are far apart, and a few in a row are often lost. */
  @ParameterizedTest
  @CsvSource({"2, 500, 0.3", "2, 1400, 0.2", "5, 500, 0.3", "5, 1400, 0.2"})
  void lossOnASlowPathRemovesNobodyButALostHostStillGoes(int size, long oneWayMillis, double loss) {
    SimPeer slow = cluster.legalCluster(size).peers().get(0);
    slowDown(slow.address(), oneWayMillis, oneWayMillis, 0);
    cluster.runFor(ofMinutes(1));
    long failures = cluster.total(Count.FAILURES);

    slowDown(slow.address(), oneWayMillis, oneWayMillis, loss);
    cluster.runFor(ofMinutes(10));
    assertThat(cluster.total(Count.FAILURES)).isEqualTo(failures);

    SimPeer observer = cluster.peers().get(1);
    slow.crash();
    assertThat(cluster.runUntil(() -> !observer.core().members.isShown(slow.ref()), ofSeconds(20)))
        .isPresent();
  }

  /** With a local view, answers are incomplete while such a verdict is open. */
  @Test
  void aStrayAnswerOfALostHostDelaysItsVerdictByTwoOfTheLongestRoundTripsAtMost() {
    SimPeer observer = cluster.legalCluster(5).peers().get(0);
    SimPeer lost = cluster.peers().get(1);
    lost.crash();
    cluster.stabilize().runFor(ofSeconds(10));

    observer.command(
        core -> {
          core.paths.observe(lost.ref(), 4 * Env.SECOND);
          core.detector.probe(lost.ref());
        });
    cluster.runFor(Duration.ofNanos(RoundTrip.LONGEST));
    assertThat(observer.core().detector.isProbing(lost.ref())).isTrue();
    cluster.runFor(Duration.ofNanos(RoundTrip.LONGEST));
    assertThat(observer.core().detector.isProbing(lost.ref())).isFalse();
  }

  /** Of the four possible relays, only {@code f} reaches both {@code c} and {@code d}. */
  private List<SimPeer> cutBesideSlowPeer(long oneWayMillis, boolean fromFirstContact) {
    SimPeer seed = cluster.start("f");
    List<SimPeer> others =
        Stream.of("a", "b", "d", "e").map(name -> cluster.start(name, seed)).toList();
    cluster.stabilize();
    SimPeer c = cluster.start("c", seed);
    slowDown(c.address(), oneWayMillis, oneWayMillis, 0);
    if (!fromFirstContact) {
      expect(cluster).toBecomeLegalWithin(ofSeconds(60));
      cluster.runFor(ofSeconds(30));
    }
    SimPeer d = others.get(2);
    PairLimits limits = cluster.network().limits();
    limits.cutBoth(c.address(), d.address(), PairLimits.Cut.DROP);
    limits.cutBoth(c.address(), others.get(0).address(), PairLimits.Cut.DROP);
    limits.cutBoth(d.address(), others.get(1).address(), PairLimits.Cut.DROP);
    limits.cutBoth(c.address(), others.get(3).address(), PairLimits.Cut.DROP);
    return List.of(c, d);
  }

  @Tag("slow")
  @ParameterizedTest
  @CsvSource({
    "150,true",
    "150,false",
    "400,true",
    "400,false",
    "800,true",
    "800,false",
    "1450,true",
    "1450,false"
  })
  void aSlowPeerIsReachedThroughARelay(long oneWayMillis, boolean fromFirstContact) {
    List<SimPeer> pair = cutBesideSlowPeer(oneWayMillis, fromFirstContact);
    cluster.runFor(ofSeconds(90));
    expect(cluster).toBecomeLegalWithin(ofSeconds(1)).andToStayUnchangedFor(ofMinutes(2));
    new Mailbox(cluster);
    assertThat(send(pair.get(1), pair.get(0), "t", 10).in(cluster)).isNotNull();
  }

  @Test
  void aRelayIsTakenAtOnceThoughItsPathWasSlowBefore() {
    List<SimPeer> pair = cutBesideSlowPeer(1450, false);
    SimPeer c = pair.get(0);
    SimPeer d = pair.get(1);
    for (int i = 0; i < 20; i++) {
      c.command(core -> core.paths.observe(d.ref(), 9 * Env.SECOND));
      d.command(core -> core.paths.observe(c.ref(), 9 * Env.SECOND));
    }
    slowDown(c.address(), 0, 0, 0);
    cluster.runFor(ofSeconds(12));
    assertThat(c.core().paths.isDirect(d.ref())).isFalse();
    expect(cluster).toBecomeLegalWithin(ofSeconds(5)).andToStayUnchangedFor(ofMinutes(1));
  }

  /**
   * The leaver parts the list for a while, and the others ask the leader whether it is there. Only
   * {@code d} cannot reach it in time.
   */
  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void aLeaderThatHasJustBecomeSlowIsKeptWhileItsOnlyNeighbourLeaves(boolean localView) {
    cluster.tuned(new Setting(TopologyType.LIST).tuning(draft -> draft.localView = localView));
    SimPeer leader = cluster.start("z");
    Stream.of("a", "b", "c", "d", "y").forEach(name -> cluster.start(name, leader));
    List<SimPeer> sorted = cluster.stabilize().sortedPeers();
    cluster.runFor(ofMinutes(3));
    List<Change> events = ClusterAssert.record(sorted.subList(0, 3));
    cluster
        .network()
        .limits()
        .cutBoth(sorted.get(3).address(), leader.address(), PairLimits.Cut.DROP);
    slowDown(leader.address(), 490, 490, 0);
    sorted.get(4).leave();
    cluster.runFor(ofSeconds(20));
    assertThat(events).noneMatch(Change.LeaderChanged.class::isInstance);
  }

  @Test
  void onAFullLinkWhatWasAcceptedArrivesAndTheRestIsRefused() {
    var mailbox = new Mailbox(cluster.legalCluster(2));
    limitBandwidth(1_000_000);
    SimPeer a = cluster.peers().get(0);
    SimPeer b = cluster.peers().get(1);
    List<Pending<Profile>> sends =
        IntStream.range(0, 12).mapToObj(i -> send(a, b, "t" + i, MEBIBYTE / 2)).toList();
    cluster.runFor(ofSeconds(3));
    a.command(core -> core.setTags(Map.of("changed", "yes")));
    expect(cluster).toBecomeLegalWithin(ofMillis(700));
    for (int i = 0; i < sends.size(); i++) {
      boolean taken = sends.get(i).in(cluster) != null;
      assertThat(mailbox.of("t" + i)).hasSize(taken ? 1 : 0);
      assertThat(taken || sends.get(i).failure().reason() == DiademException.Reason.BUSY).isTrue();
    }
    assertThat(sends).filteredOn(send -> send.failure() == null).hasSizeBetween(6, 9);
  }

  @Test
  void aBroadcastGoesOnWhileItsTransferMakesProgressAnywhereInTheTree() {
    cluster.tuned(new Setting(TopologyType.LIST).tuning()).legalCluster(4);
    var mailbox = new Mailbox(cluster);
    limitBandwidth(500_000);
    Pending<FanOutResult> broadcast =
        Pending.ask(
            cluster.sortedPeers().get(0),
            (core, reply) ->
                core.messaging.broadcast(
                    Interval.ALL,
                    "t",
                    ByteString.copyFrom(new byte[MEBIBYTE]),
                    TimeLimit.DEFAULT,
                    reply));
    assertThat(timed(() -> assertThat(broadcast.in(cluster).complete()).isTrue()))
        .isGreaterThan(ofSeconds(45));
    assertThat(mailbox.of("t")).hasSize(4);
  }

  @Test
  void aTimeoutEndsATransferThatIsMakingProgress() {
    new Mailbox(cluster.legalCluster(2));
    limitBandwidth(500_000);
    Pending<Profile> send =
        Pending.ask(
            cluster.peers().get(0),
            (core, reply) ->
                core.messaging.send(
                    cluster.peers().get(1).name(),
                    Messaging.Recipient.OWNER,
                    "t",
                    ByteString.copyFrom(new byte[MEBIBYTE]),
                    TimeLimit.of(2 * Env.SECOND),
                    reply));
    assertThat(timed(() -> assertThat(send.in(cluster)).isNull()))
        .isBetween(ofSeconds(2), ofMillis(2100));
    assertThat(send.failure()).hasMessageContaining("within 2s");
  }

  /** The small ones are forgotten before it arrives, which must not make it look like a repeat. */
  @Test
  void aLargeMessageThatSmallOnesOvertakeForMinutesIsStillDelivered() {
    var mailbox = new Mailbox(cluster.legalCluster(2));
    limitBandwidth(90_000);
    SimPeer a = cluster.peers().get(0);
    SimPeer b = cluster.peers().get(1);
    Pending<Profile> large = send(a, b, "large", MEBIBYTE);
    cluster.runFor(ofSeconds(1));
    assertThat(send(a, b, "small", 1).in(cluster)).isNotNull();
    cluster.runFor(ofSeconds(70));
    assertThat(mailbox.of("large")).isEmpty();
    assertThat(large.in(cluster)).as("%s", large.failure()).isNotNull();
  }

  @Test
  void smallMessagesStillOvertakeAfterMinutesOfOneRelayedTransfer() {
    new Mailbox(cluster.legalCluster(3));
    limitBandwidth(96_000);
    SimPeer a = cluster.peers().get(0);
    SimPeer b = cluster.peers().get(1);
    cluster.network().limits().cutBoth(a.address(), b.address(), PairLimits.Cut.DROP);
    Pending<Profile> large = send(a, b, "large", MEBIBYTE);
    cluster.runFor(ofSeconds(75));
    assertThat(timed(() -> assertThat(send(a, b, "small", 1).in(cluster)).isNotNull()))
        .isLessThan(ofSeconds(4));
    assertThat(large.in(cluster)).as("%s", large.failure()).isNotNull();
  }

  /** More traffic would starve them further, although some answers still come at once. */
  @ParameterizedTest
  @ValueSource(longs = {1, 2, 3})
  void peersThatAreStarvedOfCpuSendLittleMoreThanIdleOnes(long seed) {
    Simulation starved = Simulation.seeded(seed).legalCluster(16);
    long start = starved.network().datagrams();
    starved.runFor(ofSeconds(30));
    long idle = starved.network().datagrams() - start;

    var random = new SplittableRandom(seed);
    for (int step = 0; step < 3000; step++) {
      starved.peers().stream()
          .filter(peer -> !peer.paused() && random.nextInt(10) == 0)
          .forEach(peer -> peer.pause(ofMillis(random.nextInt(500))));
      starved.runFor(ofMillis(10));
    }

    assertThat(starved.network().datagrams() - start - idle).isLessThan(idle * 5 / 4);
    assertThat(starved.total(Count.FAILURES)).isZero();
  }
}
