package dev.diadem.simulator.wire;

import static dev.diadem.simulator.ClusterAssert.expect;
import static java.time.Duration.ofMillis;
import static java.time.Duration.ofMinutes;
import static java.time.Duration.ofSeconds;
import static org.assertj.core.api.Assertions.assertThat;

import dev.diadem.internal.identity.Address;
import dev.diadem.internal.identity.Name;
import dev.diadem.internal.identity.PeerRef;
import dev.diadem.internal.kernel.Count;
import dev.diadem.internal.kernel.Env;
import dev.diadem.internal.services.messaging.Messaging;
import dev.diadem.proto.Datagram;
import dev.diadem.proto.DigestCheck;
import dev.diadem.proto.Frame;
import dev.diadem.proto.Probe;
import dev.diadem.proto.Register;
import dev.diadem.proto.WindowOpen;
import dev.diadem.simulator.SimPeer;
import dev.diadem.simulator.SimProcess;
import dev.diadem.simulator.SimService;
import dev.diadem.simulator.Simulation;
import dev.diadem.simulator.core.ScrambleCoverageTest;
import dev.diadem.simulator.services.Mailbox;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

class HostileTrafficTest {
  private static byte[] forged(PeerRef sender, long recipient, Frame.Builder frame) {
    return Datagram.newBuilder()
        .setSender(sender.wire())
        .setRecipient(recipient)
        .addFrames(frame)
        .build()
        .toByteArray();
  }

  @Test
  void aReplyToAnUnverifiedAddressIsAtMostThreeTimesTheRequest() {
    var cluster = Simulation.seeded(1);
    SimService service = cluster.startService(cluster.freshAddress());
    SimPeer peer = cluster.start("n".repeat(128));
    Stream.of("o", "p").forEach(letter -> cluster.start(letter.repeat(128)));
    cluster.stabilize();
    Address victim = cluster.freshAddress();
    var reflected = new AtomicLong();
    cluster
        .network()
        .tap((from, to, datagram) -> reflected.addAndGet(to.equals(victim) ? datagram.length : 0));
    List<Frame.Builder> requests =
        List.of(
            Frame.newBuilder().setProbe(Probe.newBuilder().setGreeting(true)),
            Frame.newBuilder().setWindowOpen(WindowOpen.newBuilder().setLabel(1)),
            Frame.newBuilder().setDigestCheck(DigestCheck.getDefaultInstance()),
            Frame.newBuilder().setRegister(Register.newBuilder().setGreatest(true).setAlone(true)));

    for (SimProcess target : List.of(peer, service)) {
      for (Frame.Builder request : requests) {
        byte[] body = forged(new PeerRef(Name.of("x"), 0, victim), 0, request);
        reflected.set(0);
        target.inject(victim, body);
        cluster.runFor(ofSeconds(10));
        assertThat(reflected.get()).as("%s", request).isLessThanOrEqualTo(3L * (body.length + 10));
      }
    }
    assertThat(cluster.total(Count.REPLIES_WITHHELD)).isPositive();
  }

  @Test
  void aFloodOfFirstContactsIsLimitedAndDisturbsNoMember() {
    var cluster = Simulation.seeded(1).legalCluster(8);
    SimPeer target = cluster.peers().get(3);
    Address source = cluster.freshAddress();
    for (int i = 0; i < 100_000; i++) {
      byte[] body =
          forged(
              new PeerRef(Name.of("x"), i, source),
              0,
              Frame.newBuilder().setWindowOpen(WindowOpen.newBuilder().setLabel(1)));
      cluster
          .scheduler()
          .at(
              cluster.scheduler().now() + i * (Env.SECOND / 5000),
              () -> target.inject(source, body));
    }

    expect(cluster).andToStayUnchangedFor(ofSeconds(20));
    assertThat(target.core().env().total(Count.RATE_LIMITED)).isGreaterThan(75_000);
    assertThat(target.core().links.size()).isLessThan(7000);
  }

  /**
   * Encryption drops replays before the core sees them. This shows that the core would not care.
   */
  @Test
  void replayingEverythingDeliversNothingTwiceAndNeitherRevivesNorRemovesAPeer() {
    var cluster = Simulation.seeded(1);
    var recorded = new ArrayList<Runnable>();
    cluster
        .network()
        .tap(
            (from, to, datagram) ->
                recorded.add(() -> cluster.network().send(from, to, datagram, null)));
    cluster.legalCluster(8);
    var mailbox = new Mailbox(cluster);
    Mailbox.broadcast(cluster.peers().get(0), "", "all").in(cluster);
    Mailbox.send(cluster.peers().get(0), "key", Messaging.Recipient.OWNER, "one", 10).in(cluster);
    cluster.peers().get(4).pause(ofSeconds(10));
    cluster.peers().get(5).crash();
    cluster.runFor(ofMinutes(10));

    List.copyOf(recorded).forEach(Runnable::run);

    expect(cluster).andToStayUnchangedFor(ofSeconds(30));
    assertThat(mailbox.of("all")).hasSize(8);
    assertThat(mailbox.of("one")).hasSize(1);
  }

  @Tag("slow")
  @Test
  void tenThousandRestartsUnderFreshNamesLeaveStateAndDatagramsFlat() {
    var cluster = Simulation.seeded(1).legalCluster(2);
    SimPeer seed = cluster.peers().get(0);
    var sizes = new ArrayList<Integer>();
    for (int restart = 1; restart <= 10_000; restart++) {
      SimPeer visitor = cluster.start("v" + (100_000 + restart), seed);
      cluster.runUntil(visitor.core()::ready, ofSeconds(10));
      cluster.runFor(ofMillis(150));
      visitor.kill();
      cluster.runUntil(() -> seed.core().overlay.neighbors().size() == 1, ofSeconds(10));
      if (restart % 2500 == 0) {
        cluster.stabilize();
        sizes.add(ScrambleCoverageTest.entries(seed.core()));
      }
    }

    assertThat(sizes.get(3)).isLessThan(sizes.get(0) * 3 / 2);
  }
}
