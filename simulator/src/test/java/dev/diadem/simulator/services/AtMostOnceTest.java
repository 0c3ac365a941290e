package dev.diadem.simulator.services;

import static dev.diadem.simulator.ClusterAssert.expect;
import static java.time.Duration.ofMillis;
import static java.time.Duration.ofSeconds;
import static org.assertj.core.api.Assertions.assertThat;

import dev.diadem.internal.identity.PeerRef;
import dev.diadem.internal.identity.Profile;
import dev.diadem.internal.kernel.Delivery;
import dev.diadem.internal.kernel.RequestTable;
import dev.diadem.internal.services.messaging.Messaging;
import dev.diadem.proto.AppMessage;
import dev.diadem.proto.Message;
import dev.diadem.proto.Unicast;
import dev.diadem.proto.UnicastAck;
import dev.diadem.simulator.Fields;
import dev.diadem.simulator.Pending;
import dev.diadem.simulator.SimPeer;
import dev.diadem.simulator.Simulation;
import dev.diadem.simulator.Traffic;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** A repeat must not be delivered, however late it comes and whatever came between. */
class AtMostOnceTest {
  private final Simulation cluster = Simulation.seeded(1).legalCluster(4);
  private final SimPeer sender = cluster.peers().get(0);
  private final SimPeer target = cluster.peers().get(1);
  private final List<String> delivered = new ArrayList<>();
  private final List<Message> sent = new ArrayList<>();

  /** The target's application never confirms, so a send is repeated. */
  AtMostOnceTest() {
    target.onDelivery(
        delivery -> {
          delivered.add(delivery.topic());
          return Delivery.Reception.QUEUED;
        });
    cluster
        .network()
        .tap(
            (from, to, datagram) -> {
              if (from.equals(sender.address()) && to.equals(target.address())) {
                sent.addAll(Traffic.messagesIn(datagram));
              }
            });
  }

  private Pending<Profile> send(String topic) {
    return Mailbox.send(sender, target.name().toString(), Messaging.Recipient.OWNER, topic, 1);
  }

  private List<Message> sendAndBroadcast() {
    send("send");
    Mailbox.broadcast(sender, target.name().toString(), "broadcast");
    cluster.runFor(ofMillis(100));
    List<Message> both =
        sent.stream()
            .filter(message -> message.hasUnicast() || message.hasFanOutRequest())
            .distinct()
            .toList();
    assertThat(both).hasSize(2);
    assertThat(delivered).containsExactlyInAnyOrder("send", "broadcast");
    return both;
  }

  private void repeat(List<Message> messages) {
    sender.command(
        core -> messages.forEach(message -> core.links.send(target.ref(), message.toBuilder())));
  }

  @Test
  void repeatsThatWereOnTheirWayDuringALongCutAreNotDelivered() {
    List<Message> both = sendAndBroadcast();
    cutWithNoRelay();
    repeat(both);
    cluster.runFor(ofSeconds(70));
    cluster.network().heal();
    cluster.runFor(ofSeconds(15));
    assertThat(delivered).hasSize(2);
  }

  /**
   * As between peers of the first release, which take nothing through a relay and stay members all
   * the same.
   */
  private void cutWithNoRelay() {
    cluster
        .peers()
        .forEach(peer -> Fields.write(Fields.read(peer.core().paths, "relay.rate"), "burst", 0L));
    var pair = Set.of(sender.address(), target.address());
    cluster.network().block((from, to) -> pair.contains(from) && pair.contains(to));
  }

  @ParameterizedTest
  @ValueSource(ints = {70, 3600})
  void aRepeatIsNotDeliveredHoweverLate(int seconds) {
    List<Message> both = sendAndBroadcast();
    cluster.runFor(ofSeconds(seconds));
    repeat(both);
    cluster.runFor(ofSeconds(15));

    assertThat(delivered).hasSize(2);
  }

  @Test
  void aRepeatIsNotDeliveredAfterMoreMessagesThanTheFilterHolds() {
    List<Message> both = sendAndBroadcast();
    for (int batch = 0; batch < 34; batch++) {
      Stream.generate(() -> Mailbox.broadcast(sender, target.name().toString(), "other"))
          .limit(500)
          .toList()
          .get(499)
          .in(cluster);
    }
    repeat(both);
    cluster.runFor(ofSeconds(2));

    assertThat(delivered).filteredOn(topic -> !topic.equals("other")).hasSize(2);
    assertThat(delivered).hasSize(2 + 34 * 500);
  }

  @Test
  void aReceiverThatHasHeardTooManyOtherSendersAsksThisOne() {
    List<Message> both = sendAndBroadcast();
    cluster.runFor(ofSeconds(70));
    target.command(
        core -> {
          for (int i = 0; i < 16_384; i++) {
            var origin = new PeerRef(sender.name(), i, sender.address());
            core.messaging.visit(
                AppMessage.newBuilder()
                    .setId(i)
                    .setPurpose(AppMessage.Purpose.BROADCAST)
                    .setSender(sender.name().bytes())
                    .setOrigin(origin.wire())
                    .setTopic("other")
                    .build());
          }
        });
    delivered.removeIf("other"::equals);
    repeat(both);
    Mailbox.broadcast(sender, "", "new");
    cluster.runFor(ofSeconds(15));

    assertThat(delivered).containsExactlyInAnyOrder("send", "broadcast", "new");
  }

  @Test
  void aWatermarkInTheSendersFutureKeepsNoNewMessageOut() {
    sendAndBroadcast();
    Fields.write(
        Fields.<Map<?, ?>>read(target.core().messaging.watermarks, "marks").get(sender.ref()),
        "upTo",
        1L << 60);

    assertThat(Mailbox.broadcast(sender, "", "new").in(cluster).complete()).isTrue();
    assertThat(delivered).contains("new");
  }

  /** Its sender has turned to another peer, which may have delivered it. */
  @Test
  void aMessageThatWasRefusedIsNotDeliveredOnceItsKeyHasArrived() {
    SimPeer owner = cluster.sortedPeers().get((cluster.sortedPeers().indexOf(target) + 1) % 4);
    Unicast unicast =
        sendAndBroadcast().stream()
            .filter(Message::hasUnicast)
            .findFirst()
            .orElseThrow()
            .getUnicast();
    var misdirected =
        Message.newBuilder()
            .setUnicast(
                unicast.toBuilder()
                    .setKey(owner.name().bytes())
                    .setMessage(unicast.getMessage().toBuilder().setId(7)))
            .build();
    repeat(List.of(misdirected));
    cluster.runFor(ofMillis(100));
    owner.leave();
    cluster.runFor(ofSeconds(3));
    assertThat(target.core().ownership.owns(owner.name())).isTrue();
    repeat(List.of(misdirected));
    cluster.runFor(ofSeconds(1));

    assertThat(delivered).hasSize(2);
  }

  @Test
  void aCorruptCallAtTheSenderKeepsNoNewMessageOut() {
    send("open");
    cluster.runFor(ofMillis(100));
    Object open =
        Fields.<RequestTable<?, ?>>read(sender.core().messaging.sender, "sends").stream()
            .findFirst()
            .orElseThrow();
    Fields.write(
        open,
        "stamp",
        Fields.construct(
            "dev.diadem.internal.services.messaging.Stamp", sender.ref(), Long.MIN_VALUE));
    Mailbox.broadcast(sender, "", "first").in(cluster);
    Object watermarks = Fields.read(target.core().messaging, "fanOutWatermarks");
    Fields.write(Fields.<Map<?, ?>>read(watermarks, "marks").get(sender.ref()), "upTo", 1L << 60);

    assertThat(Mailbox.broadcast(sender, "", "new").in(cluster).complete()).isTrue();
  }

  /** Its filter forgets after 65 s, and it has no watermarks. */
  @Test
  void noRepeatWaitsInALinkLongEnoughToFoolAPeerOfTheFirstRelease() {
    send("send");
    cluster.runFor(ofMillis(100));
    cutWithNoRelay();
    cluster.runFor(ofSeconds(50));
    assertThat(sent).filteredOn(Message::hasUnicast).hasSizeGreaterThan(2);
    sent.clear();
    cluster.network().heal();
    cluster.runFor(ofSeconds(15));

    assertThat(sent).noneMatch(Message::hasUnicast);
  }

  /**
   * A peer of the first release may yet deliver a copy that it has refused, and filters by id
   * alone.
   */
  @Test
  void aRefusalThatIsNotRememberedLeavesTheIdAsItWas() {
    send("send");
    cluster.runFor(ofMillis(100));
    long id =
        sent.stream()
            .filter(Message::hasUnicast)
            .findFirst()
            .orElseThrow()
            .getUnicast()
            .getMessage()
            .getId();
    sender.command(
        core ->
            core.messaging.sender.onAck(
                target.ref(),
                UnicastAck.newBuilder().setId(id).setStatus(UnicastAck.Status.NOT_OWNER).build()));
    cluster.runFor(ofSeconds(2));

    assertThat(delivered).containsExactly("send");
  }

  @Tag("slow")
  @Test
  void afterTenTimesMoreBroadcastsThanTheFilterHoldsTrafficIsIdleAndARestartedSenderIsHeard() {
    var cluster = Simulation.seeded(1).legalCluster(3);
    SimPeer stayer = cluster.peers().get(0);
    var received = new AtomicInteger();
    stayer.onDelivery(
        delivery -> received.incrementAndGet() > 0 ? Delivery.Reception.QUEUED : null);
    for (int restart = 0; restart < 10; restart++) {
      SimPeer sender = cluster.start("sender", stayer);
      cluster.stabilize();
      for (int batch = 0; batch < 33; batch++) {
        Stream.generate(() -> Mailbox.broadcast(sender, "", "t"))
            .limit(500)
            .toList()
            .get(499)
            .in(cluster);
      }
      sender.kill();
    }
    cluster.stabilize();
    long before = cluster.network().datagrams();

    expect(cluster).andToStayUnchangedFor(ofSeconds(100));
    assertThat(received).hasValue(10 * 33 * 500);
    assertThat((cluster.network().datagrams() - before) / 100 / 3).isLessThan(8);
  }
}
