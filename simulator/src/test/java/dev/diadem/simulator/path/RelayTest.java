package dev.diadem.simulator.path;

import static dev.diadem.simulator.ClusterAssert.expect;
import static java.time.Duration.ofMillis;
import static java.time.Duration.ofMinutes;
import static java.time.Duration.ofSeconds;
import static org.assertj.core.api.Assertions.assertThat;

import com.google.protobuf.ByteString;
import dev.diadem.TopologyType;
import dev.diadem.internal.identity.Address;
import dev.diadem.internal.identity.Name;
import dev.diadem.internal.identity.PeerRef;
import dev.diadem.internal.identity.Profile;
import dev.diadem.internal.kernel.Change;
import dev.diadem.internal.kernel.Count;
import dev.diadem.internal.services.messaging.Messaging;
import dev.diadem.proto.Datagram;
import dev.diadem.proto.Forward;
import dev.diadem.proto.Frame;
import dev.diadem.proto.Probe;
import dev.diadem.simulator.ClusterAssert;
import dev.diadem.simulator.Fields;
import dev.diadem.simulator.PairLimits;
import dev.diadem.simulator.Pending;
import dev.diadem.simulator.Setting;
import dev.diadem.simulator.SimPeer;
import dev.diadem.simulator.Simulation;
import dev.diadem.simulator.services.Mailbox;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Choosing, replacing and giving up a relay, and what a relay refuses. */
class RelayTest {
  private final Simulation cluster = Simulation.seeded(1).legalCluster(6);
  private final PairLimits limits = cluster.network().limits();
  private final SimPeer c = cluster.sortedPeers().get(2);
  private final SimPeer d = cluster.sortedPeers().get(3);

  RelayTest() {
    new Mailbox(cluster);
  }

  private static Name via(SimPeer from, SimPeer to) {
    return from.core().paths.list(to.ref()::equals).get(0).via();
  }

  private void talkFor(int seconds) {
    for (int i = 0; i < 2 * seconds; i++) {
      assertThat(
              Mailbox.send(c, d.name().toString(), Messaging.Recipient.OWNER, "t", 10).in(cluster))
          .isNotNull();
      cluster.runFor(ofMillis(500));
    }
  }

  @ParameterizedTest
  @ValueSource(ints = {0, 1})
  void aCutInOneDirectionRelaysOnlyThatDirection(int direction) {
    SimPeer from = direction == 0 ? c : d;
    SimPeer to = direction == 0 ? d : c;
    limits.cut(from.address(), to.address(), PairLimits.Cut.DROP);
    talkFor(8);
    assertThat(via(from, to)).isNotNull();
    assertThat(via(to, from)).isNull();
    expect(cluster).andToStayUnchangedFor(ofMinutes(1));
  }

  @Test
  void aFailedRelayIsReplacedBeforeAnyVerdictOnThePeerBehindIt() {
    limits.cutBoth(c.address(), d.address(), PairLimits.Cut.DROP);
    List<Change> events = ClusterAssert.record(cluster.peers());
    for (int round = 0; round < 3; round++) {
      talkFor(2);
      Name relay = via(c, d);
      cluster.peers().stream().filter(peer -> peer.name().equals(relay)).forEach(SimPeer::crash);
      cluster.runFor(ofSeconds(6));
    }
    talkFor(1);
    assertThat(events)
        .filteredOn(Change.Departed.class::isInstance)
        .extracting(event -> ((Change.Departed) event).member().name())
        .isNotEmpty()
        .doesNotContain(c.name(), d.name());
  }

  @Test
  void theDirectPathIsTakenBackOnlyOnceItHasHeld() {
    limits.cutBoth(c.address(), d.address(), PairLimits.Cut.DROP);
    talkFor(2);
    for (int flap = 0; flap < 20; flap++) {
      limits.mend(c.address(), d.address());
      talkFor(1);
      limits.cutBoth(c.address(), d.address(), PairLimits.Cut.DROP);
      talkFor(2);
    }
    assertThat(cluster.total(Count.PATHS_RESTORED)).isZero();
    limits.mend(c.address(), d.address());
    talkFor(20);
    assertThat(via(c, d)).isNull();
    assertThat(via(d, c)).isNull();
  }

  @Test
  void firewallsThatRejectDoNotPassForAClosedPort() {
    Stream.of(1, 2, 4)
        .forEach(
            other ->
                limits.cutBoth(
                    cluster.sortedPeers().get(other).address(),
                    d.address(),
                    PairLimits.Cut.REJECT));
    expect(cluster).andToStayUnchangedFor(ofMinutes(1));
  }

  @Test
  void aJoinerThatCannotHearItsSeedIsAnsweredThroughARelay() {
    Address address = cluster.freshAddress();
    limits.cut(c.address(), address, PairLimits.Cut.DROP);
    cluster.start("joiner", address, Simulation.CLUSTER, List.of(c.address()));
    expect(cluster).toBecomeLegalWithin(ofSeconds(4));
  }

  @Test
  void partsThatRememberEachOtherOnlyByACutPairMerge() {
    var list = new Setting(TopologyType.LIST).seeded(1);
    List<SimPeer> peers = Stream.of("a", "b", "c").map(name -> list.start(name)).toList();
    list.introduce(peers.get(0), peers.get(1));
    list.introduce(peers.get(1), peers.get(2));
    list.stabilize().isolate(peers.subList(0, 1));
    list.runFor(ofMinutes(3));
    Stream.of(peers.get(0), peers.get(2))
        .forEach(
            peer ->
                Stream.of("lost", "spares")
                    .forEach(
                        memory ->
                            Fields.<List<PeerRef>>read(peer.core().discovery.contacts(), memory)
                                .removeIf(known -> !known.equals(peers.get(1).ref()))));
    list.network()
        .limits()
        .cutBoth(peers.get(0).address(), peers.get(1).address(), PairLimits.Cut.DROP);
    list.network().heal();
    expect(list).toBecomeLegalWithin(ofSeconds(15));
  }

  @Test
  void aHealthyClusterSendsNoProbeOfAPathAtRest() {
    cluster.runFor(ofSeconds(5));
    long before = cluster.total(Count.PATH_PROBES);
    cluster.runFor(ofMinutes(5));
    assertThat(cluster.total(Count.PATH_PROBES)).isEqualTo(before);
  }

  private static byte[] forward(PeerRef from, PeerRef author, PeerRef to) {
    var inner =
        Datagram.newBuilder()
            .setSender(author.wire())
            .setPadding(ByteString.copyFrom(new byte[200]));
    return Datagram.newBuilder()
        .setSender(from.wire())
        .addFrames(
            Frame.newBuilder()
                .setForward(
                    Forward.newBuilder()
                        .setTo(to.wire())
                        .setDatagram(inner.build().toByteString())))
        .build()
        .toByteArray();
  }

  @Test
  void nothingIsForwardedFromOrToAnAddressThatHasNotAnswered() {
    SimPeer relay = cluster.sortedPeers().get(0);
    var stranger = new PeerRef(Name.of("stranger"), 1, cluster.freshAddress());
    var victim = new PeerRef(Name.of("victim"), 1, cluster.freshAddress());
    var toVictim = new AtomicLong();
    cluster
        .network()
        .tap((from, to, datagram) -> toVictim.addAndGet(to.equals(victim.address()) ? 1 : 0));
    relay.inject(stranger.address(), forward(stranger, stranger, victim));
    cluster.runFor(ofSeconds(3));
    assertThat(toVictim).hasValue(0);
    relay.inject(stranger.address(), forward(stranger, stranger, d.ref()));
    relay.inject(c.address(), forward(c.ref(), c.ref(), victim));
    relay.inject(c.address(), forward(c.ref(), stranger, d.ref()));
    cluster.runFor(ofSeconds(3));
    assertThat(cluster.total(Count.FORWARDED)).isZero();
    assertThat(cluster.total(Count.FORWARDS_UNVERIFIED)).isEqualTo(4);
    relay.inject(c.address(), forward(c.ref(), c.ref(), d.ref()));
    cluster.runFor(ofSeconds(1));
    assertThat(cluster.total(Count.FORWARDED)).isOne();
  }

  @Test
  void aRelayKeepsToItsRate() {
    SimPeer relay = cluster.sortedPeers().get(0);
    relay.inject(c.address(), forward(c.ref(), c.ref(), d.ref()));
    cluster.runFor(ofMillis(100));
    for (int i = 0; i < 5000; i++) {
      relay.inject(c.address(), forward(c.ref(), c.ref(), d.ref()));
    }
    cluster.runFor(ofMillis(100));
    assertThat(cluster.total(Count.FORWARDED)).isBetween(2000L, 2200L);
  }

  /** At rest the two have no link with it, so only the path layer knows that it is no stranger. */
  @Test
  void aMebibyteGoesThroughARelayThatIsNobodysNeighbourAtFullSpeed() {
    var list = new Setting(TopologyType.LIST).seeded(1).legalCluster(5);
    list.runFor(ofMinutes(3));
    new Mailbox(list);
    List<SimPeer> sorted = list.sortedPeers();
    sorted
        .subList(1, 4)
        .forEach(
            other ->
                list.network()
                    .limits()
                    .cutBoth(sorted.get(0).address(), other.address(), PairLimits.Cut.DROP));
    Pending<Profile> send =
        Mailbox.send(
            sorted.get(0),
            sorted.get(1).name().toString(),
            Messaging.Recipient.OWNER,
            "t",
            1 << 20);
    assertThat(send.in(list)).isNotNull();
    assertThat(list.total(Count.REPLIES_WITHHELD)).isZero();
  }

  @Test
  void aForgedGreetingIsNotMultipliedByRelays() {
    var victim = new PeerRef(Name.of("victim"), 1, cluster.freshAddress());
    var reflected = new AtomicLong();
    cluster
        .network()
        .tap(
            (from, to, datagram) ->
                reflected.addAndGet(to.equals(victim.address()) ? datagram.length : 0));
    Frame greeting =
        Frame.newBuilder()
            .setProbe(Probe.newBuilder().setGreeting(true).setUnanswered(true))
            .build();
    byte[] forged =
        Datagram.newBuilder()
            .setSender(victim.wire())
            .addAllFrames(Collections.nCopies(12, greeting))
            .build()
            .toByteArray();
    c.inject(victim.address(), forged);
    cluster.runFor(ofSeconds(5));
    assertThat(reflected.get()).isLessThanOrEqualTo(3L * (forged.length + 10));
  }
}
