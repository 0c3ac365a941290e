package dev.diadem.simulator.services;

import static java.time.Duration.ofMillis;
import static java.time.Duration.ofNanos;
import static java.time.Duration.ofSeconds;
import static org.assertj.core.api.Assertions.assertThat;

import com.google.protobuf.ByteString;
import dev.diadem.DiademException.Reason;
import dev.diadem.internal.identity.Key;
import dev.diadem.internal.identity.Name;
import dev.diadem.internal.identity.Profile;
import dev.diadem.internal.kernel.Count;
import dev.diadem.internal.kernel.Delivery;
import dev.diadem.internal.kernel.Reply;
import dev.diadem.internal.kernel.TimeLimit;
import dev.diadem.internal.kernel.Tuning;
import dev.diadem.internal.services.messaging.Messaging.Recipient;
import dev.diadem.simulator.Faults;
import dev.diadem.simulator.Pending;
import dev.diadem.simulator.SimPeer;
import dev.diadem.simulator.Simulation;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.ToLongFunction;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Sends that follow each other closely, and so go to an owner that was found earlier. */
class RunsOfSendsTest {
  private static Simulation cluster(long seed, boolean localView) {
    var cluster =
        Simulation.seeded(seed).tuned(Tuning.DEFAULTS.with(draft -> draft.localView = localView));
    cluster.useService(cluster.startService(cluster.freshAddress()).address());
    SimPeer first = cluster.start("b");
    List.of("d", "f", "h").forEach(name -> cluster.start(name, first));
    return cluster.stabilize();
  }

  private static Pending<Profile> send(Simulation cluster, String key, String topic) {
    return Mailbox.send(cluster.peers().get(0), key, Recipient.OWNER, topic, 100);
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void theyNeedFewLookupsAndStillReachEachOwner(boolean localView) {
    Simulation cluster = cluster(1, localView);
    new Mailbox(cluster);
    long before = cluster.total(Count.LOOKUPS);

    for (int i = 0; i < 100; i++) {
      assertThat(send(cluster, "e" + (i % 3), "t").in(cluster).name()).isEqualTo(Name.of("d"));
      assertThat(send(cluster, "a", "t").in(cluster).name()).isEqualTo(Name.of("h"));
    }

    assertThat(cluster.total(Count.LOOKUPS) - before).isLessThan(20);
    var named = Mailbox.send(cluster.peers().get(0), "e0", Recipient.NAMED_PEER, "t", 1);
    assertThat(named.in(cluster)).isNull();
    assertThat(named.failure().reason()).isEqualTo(Reason.NOT_FOUND);
  }

  @Test
  void noneIsLostOrRepeatedWhileItsKeyChangesHands() {
    for (long seed = 1; seed <= 10; seed++) {
      Simulation cluster = cluster(seed, seed % 2 == 0);
      cluster.runFor(ofSeconds(15));
      cluster.faults(Faults.NONE.withLoss(0.05).withDuplication(0.05));
      var mailboxes = new ArrayList<>(List.of(new Mailbox(cluster)));
      var sends = new ArrayList<Pending<Profile>>();
      for (int i = 0; i < 600; i++) {
        if (i == 100) {
          cluster.peers().get(2).leave();
        } else if (i == 300) {
          cluster.start("g", cluster.peers().get(0));
          mailboxes.add(new Mailbox(cluster));
        }
        sends.add(send(cluster, "g1", "t" + i));
        cluster.runFor(ofMillis(5));
      }

      for (int i = 0; i < sends.size(); i++) {
        String topic = "t" + i;
        Profile owner = sends.get(i).in(cluster);
        assertThat(owner).as("seed %d, send %d: %s", seed, i, sends.get(i).failure()).isNotNull();
        assertThat(mailboxes.stream().flatMap(mailbox -> mailbox.of(topic).stream()))
            .containsExactly(owner.name());
      }
      assertThat(sends.stream().map(send -> send.in(cluster).name().toString()).distinct())
          .containsExactlyInAnyOrder("f", "d", "g");
    }
  }

  @ParameterizedTest
  @ValueSource(ints = {1, 3})
  void twentyThousandAtOnceAreAllDeliveredOnceUnderLossAndDuplication(int owners) {
    Simulation cluster = cluster(1, false);
    cluster.faults(Faults.NONE.withLoss(0.05).withDuplication(0.05));
    var mailbox = new Mailbox(cluster);

    var sends =
        IntStream.range(0, 20_000)
            .mapToObj(i -> send(cluster, "dfh".substring(i % owners), "t"))
            .toList();

    assertThat(sends).allMatch(send -> send.in(cluster) != null);
    assertThat(mailbox.of("t")).hasSize(20_000);
  }

  /** With a round trip of at most 0.2 ms, and leases on all owners. */
  private static Simulation quickCluster() {
    Simulation cluster = cluster(1, false).faults(Faults.NONE.withDelay(ofNanos(100_000)));
    for (SimPeer peer : cluster.peers()) {
      peer.onDelivery(
          delivery -> {
            if (!delivery.topic().equals("stuck")) {
              peer.runAfter(0, () -> peer.core().messaging.receiver.confirm(delivery.id()));
            }
            return Delivery.Reception.QUEUED;
          });
    }
    List.of("d", "f", "h").forEach(key -> send(cluster, key, "t").in(cluster));
    cluster.runFor(ofSeconds(1));
    return cluster;
  }

  /** Makes each next call within 10 µs of the answer to the last, and counts the answers. */
  private static void keepSending(Simulation cluster, AtomicInteger answers) {
    SimPeer caller = cluster.peers().get(0);
    Reply<Profile> next =
        Reply.onSuccess(
            owner -> {
              answers.incrementAndGet();
              keepSending(cluster, answers);
            });
    Key key = Key.of("dfh".substring(cluster.random().nextInt(3)));
    caller.runAfter(
        cluster.random().nextInt(10_000),
        () ->
            caller
                .core()
                .messaging
                .send(key, Recipient.OWNER, "t", ByteString.EMPTY, TimeLimit.DEFAULT, next));
  }

  /** How much a counter grows for each answer. */
  private static double costOfEach(int inFlight, ToLongFunction<Simulation> counter) {
    Simulation cluster = quickCluster();
    var answers = new AtomicInteger();
    long before = counter.applyAsLong(cluster);
    IntStream.range(0, inFlight).forEach(i -> keepSending(cluster, answers));
    cluster.runFor(ofMillis(200));
    return (double) (counter.applyAsLong(cluster) - before) / answers.get();
  }

  @Test
  void oneAtATimeEachCostsOneDatagramOutAndOneBack() {
    assertThat(costOfEach(1, cluster -> cluster.network().datagrams())).isBetween(2.0, 2.1);
  }

  @Test
  void manyInFlightShareMessagesThoughEachIsMadeInAStepOfItsOwn() {
    assertThat(
            costOfEach(
                64, cluster -> cluster.peers().get(0).core().env().total(Count.MESSAGES_SENT)))
        .isLessThan(0.25);
  }

  @Test
  void callsThatWaitForAStalledListenerDelayNoOthers() {
    Simulation cluster = quickCluster();
    IntStream.range(0, 100).forEach(i -> send(cluster, "d", "stuck"));
    var answers = new AtomicInteger();

    keepSending(cluster, answers);
    cluster.runFor(ofMillis(200));

    assertThat(answers).hasValueGreaterThan(900);
  }

  @Test
  void aBurstWaitsForNoMoreCalls() {
    Simulation cluster = quickCluster();
    var sends = IntStream.range(0, 100).mapToObj(i -> send(cluster, "d", "t")).toList();
    Duration began = cluster.now();

    assertThat(sends).allMatch(send -> send.in(cluster) != null);

    assertThat(cluster.now().minus(began)).isLessThanOrEqualTo(ofMillis(2));
  }

  @Test
  void allSucceedThoughTheOwnersLinkLosesTheirSharedAcknowledgement() {
    Simulation cluster = quickCluster();
    SimPeer caller = cluster.peers().get(0);
    SimPeer owner = cluster.peers().get(1);
    var ids = new ArrayList<Long>();
    owner.onDelivery(
        delivery -> {
          ids.add(delivery.id());
          return Delivery.Reception.QUEUED;
        });
    var sends = IntStream.range(0, 100).mapToObj(i -> send(cluster, "d", "t")).toList();
    cluster.runFor(ofMillis(50));

    cluster.isolate(List.of(owner));
    owner.command(core -> ids.forEach(core.messaging.receiver::confirm));
    cluster.network().heal();
    owner.command(core -> core.links.drop(caller.ref()));

    assertThat(sends).allMatch(send -> send.in(cluster) != null);
  }

  @Test
  void theResultShowsTheOwnersPresentTags() {
    Simulation cluster = quickCluster();

    cluster.peers().get(1).command(core -> core.setTags(Map.of("v", "2")));

    assertThat(send(cluster, "e", "t").in(cluster).tags()).containsEntry("v", "2");
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void oneToAnOwnerThatHasJustCrashedGoesToNobodyElseAndLaterOnesDo(boolean localView) {
    Simulation cluster = cluster(1, localView);
    var mailbox = new Mailbox(cluster);
    assertThat(send(cluster, "g", "before").in(cluster).name()).isEqualTo(Name.of("f"));

    cluster.peers().get(2).crash();

    var lost = send(cluster, "g", "during");
    assertThat(lost.in(cluster)).isNull();
    assertThat(lost.failure().reason()).isEqualTo(Reason.OUTCOME_UNKNOWN);
    assertThat(send(cluster, "g", "after").in(cluster).name()).isEqualTo(Name.of("d"));
    assertThat(mailbox.of("during")).isEmpty();
  }
}
