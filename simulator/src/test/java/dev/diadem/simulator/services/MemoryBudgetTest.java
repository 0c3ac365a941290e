package dev.diadem.simulator.services;

import static dev.diadem.simulator.ClusterAssert.expect;
import static java.time.Duration.ofMillis;
import static java.time.Duration.ofSeconds;
import static org.assertj.core.api.Assertions.assertThat;

import com.google.protobuf.ByteString;
import dev.diadem.DiademException.Reason;
import dev.diadem.internal.identity.Interval;
import dev.diadem.internal.identity.Profile;
import dev.diadem.internal.kernel.Count;
import dev.diadem.internal.kernel.Delivery;
import dev.diadem.internal.kernel.Env;
import dev.diadem.internal.kernel.TimeLimit;
import dev.diadem.internal.link.Links;
import dev.diadem.internal.routing.FanOutResult;
import dev.diadem.internal.runtime.api.PeerState;
import dev.diadem.internal.services.messaging.Messaging;
import dev.diadem.simulator.Faults;
import dev.diadem.simulator.Pending;
import dev.diadem.simulator.SimPeer;
import dev.diadem.simulator.Simulation;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Peers with the smallest budget that a process can have. */
class MemoryBudgetTest {
  private static final int MEBIBYTE = 1 << 20;
  private static final long BUDGET = 8L * MEBIBYTE;
  private static final ByteString LARGE = ByteString.copyFrom(new byte[MEBIBYTE]);

  private final Simulation cluster = Simulation.seeded(1);

  /**
   * Every peer takes all messages and answers all queries at length, but never the topic "stalled".
   */
  private List<SimPeer> start(int size, long budget) {
    for (SimPeer peer : cluster.legalCluster(size).peers()) {
      peer.setMemoryLimit(budget);
      peer.onDelivery(
          delivery -> {
            if (!delivery.topic().equals("stalled")) {
              peer.soon(
                  delivery.query()
                      ? core -> core.messaging.reply(delivery.id(), LARGE.substring(MEBIBYTE / 2))
                      : core -> core.messaging.receiver.confirm(delivery.id()));
            }
            return Delivery.Reception.QUEUED;
          });
    }
    return cluster.sortedPeers();
  }

  private static Pending<Profile> send(SimPeer from, SimPeer to, String topic, int size) {
    return Mailbox.send(from, to.name().toString(), Messaging.Recipient.NAMED_PEER, topic, size);
  }

  private static Pending<FanOutResult> query(SimPeer from, String topic) {
    return Pending.ask(
        from,
        (core, reply) ->
            core.messaging.query(Interval.ALL, topic, ByteString.EMPTY, 5 * Env.SECOND, reply));
  }

  private static long held(SimPeer peer) {
    return peer.core().env().memory().held();
  }

  /** One large payload may be put together beyond it. */
  private void runWithinTheBudget(Duration time) {
    assertThat(
            cluster.runUntil(
                () ->
                    cluster.peers().stream()
                        .anyMatch(peer -> held(peer) > BUDGET + Links.MAX_MESSAGE_BYTES),
                time))
        .isEmpty();
  }

  @ParameterizedTest
  @ValueSource(ints = {8, 1024})
  void callsThatWaitForAStalledReaderLeaveRoomForOtherTopics(int mebibytes) {
    List<SimPeer> peers = start(2, (long) mebibytes * MEBIBYTE);
    SimPeer a = peers.get(0);
    SimPeer b = peers.get(1);
    var stalled = new ArrayList<Pending<?>>();
    for (int round = 0; round < 10; round++) {
      Stream.generate(() -> send(a, b, "stalled", 1))
          .limit(mebibytes > 8 ? 4500 : 1000)
          .forEach(stalled::add);
      cluster.runFor(ofMillis(100));
    }
    assertThat(stalled)
        .filteredOn(send -> send.failure() != null)
        .hasSizeGreaterThan(5000)
        .allMatch(send -> send.failure().reason() == Reason.BUSY);
    assertThat(send(a, b, "other", MEBIBYTE).in(cluster)).isNotNull();

    var queries = Stream.generate(() -> query(a, "stalled")).limit(1500).toList();
    cluster.runFor(ofMillis(100));
    assertThat(queries.get(1499).failure().reason()).isEqualTo(Reason.BUSY);
    assertThat(Mailbox.broadcast(a, "", "other").in(cluster).complete()).isTrue();
  }

  @Test
  void aStalledLinkLeavesRoomForALargeSendOnAnother() {
    List<SimPeer> peers = start(3, BUDGET);
    send(peers.get(0), peers.get(1), "t", MEBIBYTE);
    send(peers.get(0), peers.get(1), "t", MEBIBYTE);
    cluster.runFor(ofMillis(25));
    peers.get(1).pause(ofSeconds(2));
    assertThat(held(peers.get(0))).isBetween(2L * MEBIBYTE, BUDGET / 3);

    assertThat(send(peers.get(0), peers.get(2), "other", MEBIBYTE).in(cluster)).isNotNull();
  }

  @Test
  void manyLargeSendsToOnePeerStayWithinItsBudgetAndArrive() {
    List<SimPeer> peers = start(13, BUDGET);

    var sends =
        peers.stream().skip(1).map(from -> send(from, peers.get(0), "t", MEBIBYTE)).toList();
    runWithinTheBudget(ofSeconds(10));

    assertThat(cluster.total(Count.REASSEMBLY_REFUSED)).isPositive();
    assertThat(sends).allMatch(send -> send.in(cluster) != null);
  }

  @Tag("slow")
  @Test
  void aFloodOfEveryKindStaysWithinTheBudgetHoldsUpNoMemberAndLeavesNothingBehind() {
    List<SimPeer> peers = start(5, BUDGET);
    cluster.faults(Faults.NONE.withLoss(0.02));
    for (int round = 0; round < 12; round++) {
      for (SimPeer peer : peers) {
        String topic = "t" + round;
        send(peer, peers.get(round % peers.size()), topic, MEBIBYTE);
        query(peer, topic);
        Pending.<FanOutResult>ask(
            peer,
            (core, reply) ->
                core.messaging.broadcast(Interval.ALL, topic, LARGE, TimeLimit.DEFAULT, reply));
      }
      runWithinTheBudget(ofMillis(100));
    }
    assertThat(cluster.total(Count.REQUESTS_REFUSED)).isPositive();
    peers.get(0).command(core -> core.setTags(Map.of("changed", "yes")));
    expect(cluster).toBecomeLegalWithin(ofSeconds(2));

    runWithinTheBudget(ofSeconds(100));
    assertThat(cluster.total(Count.SUSPICIONS)).isZero();
    assertThat(peers).allMatch(peer -> held(peer) < 1000);
  }

  @Test
  void withNoMemoryAtAllTheProtocolStillWorksAndCallsAreRefused() {
    List<SimPeer> peers = start(14, 0);

    peers.forEach(peer -> peer.command(core -> core.setTags(Map.of("long", "x".repeat(500)))));
    peers.get(2).crash();
    cluster.start("new", peers.get(0)).setMemoryLimit(0);

    expect(cluster).toBecomeLegalWithin(ofSeconds(8));
    assertThat(send(peers.get(0), peers.get(1), "t", 1).failure().reason()).isEqualTo(Reason.BUSY);
  }

  @Test
  void scrambledStateCanBeCopiedForGettersAndItsMemoryComesBack() {
    List<SimPeer> peers = start(4, BUDGET);
    for (int round = 0; round < 5; round++) {
      cluster.scrambleAll();
      for (SimPeer peer : peers) {
        assertThat(
                PeerState.of(peer.core(), PeerState.Tables.of(peer.core())).tables().self().name())
            .isEqualTo(peer.name());
      }
      cluster.stabilize().runFor(ofSeconds(2));

      assertThat(send(peers.get(0), peers.get(3), "t", MEBIBYTE).in(cluster)).isNotNull();
    }
  }
}
