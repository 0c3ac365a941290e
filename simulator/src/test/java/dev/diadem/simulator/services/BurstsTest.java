package dev.diadem.simulator.services;

import static java.time.Duration.ofMillis;
import static java.time.Duration.ofSeconds;
import static org.assertj.core.api.Assertions.assertThat;

import com.google.protobuf.ByteString;
import dev.diadem.internal.identity.Interval;
import dev.diadem.internal.kernel.Count;
import dev.diadem.internal.kernel.Delivery;
import dev.diadem.internal.kernel.Env;
import dev.diadem.internal.kernel.Reply;
import dev.diadem.internal.kernel.TimeLimit;
import dev.diadem.internal.routing.FanOutResult;
import dev.diadem.internal.services.messaging.Messaging.Recipient;
import dev.diadem.simulator.Faults;
import dev.diadem.simulator.Pending;
import dev.diadem.simulator.SimPeer;
import dev.diadem.simulator.Simulation;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** Broadcasts that are made in one step, and so share fan-outs. */
class BurstsTest {
  private final Simulation cluster = Simulation.seeded(1).legalCluster(4);
  private final Map<Integer, FanOutResult> results = new HashMap<>();
  private final List<String> deliveries = new ArrayList<>();

  /** The last peer has no room for the broadcast with this number. */
  private void listen(int refused) {
    for (SimPeer peer : cluster.peers()) {
      peer.onDelivery(
          delivery -> {
            int number = Integer.parseInt(delivery.payload().toStringUtf8());
            if (number == refused && peer == cluster.peers().get(3)) {
              return Delivery.Reception.FULL;
            }
            deliveries.add(number + " at " + peer.name());
            return Delivery.Reception.QUEUED;
          });
    }
  }

  private void broadcast(int count) {
    cluster
        .peers()
        .get(0)
        .command(
            core -> {
              for (int i = 0; i < count; i++) {
                int number = i;
                core.messaging.broadcast(
                    Interval.ALL,
                    "t",
                    ByteString.copyFromUtf8("" + i),
                    TimeLimit.DEFAULT,
                    Reply.onSuccess(result -> results.put(number, result)));
              }
            });
    cluster.runFor(ofSeconds(9));
  }

  @Test
  void theyTakeFewerMessagesThanThereAreCalls() {
    listen(-1);
    long before = cluster.total(Count.MESSAGES_SENT);

    broadcast(640);

    assertThat(cluster.total(Count.MESSAGES_SENT) - before).isLessThan(640);
    assertThat(results.values())
        .hasSize(640)
        .allMatch(result -> result.complete() && result.reached() == 4);
  }

  @Test
  void oneThatIsRefusedMakesNoOtherIncompleteOrRepeated() {
    listen(7);

    broadcast(20);

    assertThat(results)
        .hasSize(20)
        .allSatisfy((number, result) -> assertThat(result.complete()).isEqualTo(number != 7));
    assertThat(deliveries).hasSize(79).doesNotHaveDuplicates();
  }

  /** The last peer has no room for the topic "full". */
  private void listenWithOneFullTopic() {
    for (SimPeer peer : cluster.peers()) {
      peer.onDelivery(
          delivery -> {
            peer.soon(core -> core.messaging.receiver.confirm(delivery.id()));
            return delivery.topic().equals("full") && peer == cluster.peers().get(3)
                ? Delivery.Reception.FULL
                : Delivery.Reception.QUEUED;
          });
    }
  }

  private List<Pending<FanOutResult>> burst(String topic, int count, TimeLimit limit) {
    var calls = Stream.generate(Pending<FanOutResult>::new).limit(count).toList();
    cluster
        .peers()
        .get(0)
        .command(
            core ->
                calls.forEach(
                    call ->
                        core.messaging.broadcast(
                            Interval.ALL, topic, ByteString.EMPTY, limit, call)));
    return calls;
  }

  @Test
  void secondTriesStayWithinTheBudgetAndLeaveRoomForOtherCalls() {
    listenWithOneFullTopic();
    SimPeer caller = cluster.peers().get(0);
    caller.setMemoryLimit(8 << 20);

    for (int i = 0; i < 200; i++) {
      burst("full", 100, TimeLimit.DEFAULT);
    }

    for (int i = 0; i < 20; i++) {
      cluster.runFor(ofMillis(5));
      assertThat(caller.core().env().memory().free()).isPositive();
      assertThat(Mailbox.send(caller, "k", Recipient.OWNER, "t", 1).in(cluster)).isNotNull();
    }
  }

  @Test
  void oneFullReaderEndsNoBatchesOfOtherTopics() {
    listenWithOneFullTopic();
    burst("full", 2, TimeLimit.DEFAULT).forEach(call -> call.in(cluster));
    long before = cluster.total(Count.MESSAGES_SENT);

    assertThat(burst("t", 640, TimeLimit.DEFAULT)).allMatch(call -> call.in(cluster).complete());

    assertThat(cluster.total(Count.MESSAGES_SENT) - before).isLessThan(640);
  }

  /** Each result brings the next call, a step later. */
  private void keepInFlight(int count, AtomicInteger finished) {
    SimPeer caller = cluster.peers().get(0);
    Runnable[] call = new Runnable[1];
    call[0] =
        () ->
            caller
                .core()
                .messaging
                .broadcast(
                    Interval.ALL,
                    "stream",
                    ByteString.EMPTY,
                    TimeLimit.DEFAULT,
                    Reply.onSuccess(
                        result ->
                            caller.runAfter(finished.incrementAndGet() % count * 5000L, call[0])));
    caller.run(() -> Stream.generate(() -> call[0]).limit(count).forEach(Runnable::run));
  }

  @Test
  void aStreamGoesInRoundsAndHoldsUpNoOtherTopic() {
    listenWithOneFullTopic();
    cluster.faults(Faults.NONE.withDelay(Duration.ofNanos(200_000)));
    var finished = new AtomicInteger();
    keepInFlight(32, finished);
    // Until it has lasted, it is taken for a burst.
    cluster.runFor(ofMillis(20));
    long before = cluster.total(Count.FAN_OUT_MESSAGES);
    finished.set(0);
    cluster.runFor(ofMillis(100));

    long fanOuts = (cluster.total(Count.FAN_OUT_MESSAGES) - before) / 3;
    assertThat(finished.get() / fanOuts).as("calls in a fan-out").isGreaterThan(16);
    Env caller = cluster.peers().get(0).core().env();
    for (int i = 0; i < 50; i++) {
      cluster.runFor(Duration.ofNanos(130_000));
      long sent = caller.total(Count.FAN_OUT_MESSAGES);
      burst("alone", 1, TimeLimit.DEFAULT);
      assertThat(caller.total(Count.FAN_OUT_MESSAGES)).isGreaterThan(sent);
    }
  }

  @Test
  void backlogsLeaveRoomForAQuery() {
    listenWithOneFullTopic();
    List.of("t", "u").forEach(topic -> burst(topic, 2000, TimeLimit.of(5 * Env.SECOND)));

    assertThat(Mailbox.query(cluster.peers().get(0), "ping").in(cluster)).isNotNull();
  }

  @Test
  void aLeaverFirstSendsThoseThatWait() {
    listenWithOneFullTopic();
    var calls = burst("t", 5000, TimeLimit.of(5 * Env.SECOND));

    cluster.peers().get(0).leave();

    assertThat(calls).allMatch(call -> call.in(cluster).complete());
  }

  @Test
  void twentyThousandAreAllDeliveredOnceUnderLossAndDuplication() {
    listen(-1);
    cluster.faults(Faults.NONE.withLoss(0.05).withDuplication(0.05));

    broadcast(20_000);

    assertThat(results.values()).hasSize(20_000).allMatch(FanOutResult::complete);
    assertThat(deliveries.size())
        .isEqualTo(80_000)
        .isEqualTo(deliveries.stream().distinct().count());
  }
}
