package dev.diadem.simulator.core;

import static dev.diadem.simulator.ClusterAssert.expect;
import static java.time.Duration.ofMillis;
import static java.time.Duration.ofSeconds;
import static org.assertj.core.api.Assertions.assertThat;

import com.google.protobuf.ByteString;
import dev.diadem.TopologyType;
import dev.diadem.internal.identity.Digests;
import dev.diadem.internal.identity.Key;
import dev.diadem.internal.identity.Name;
import dev.diadem.internal.identity.PeerRef;
import dev.diadem.internal.identity.Profile;
import dev.diadem.internal.kernel.Change;
import dev.diadem.internal.kernel.Count;
import dev.diadem.internal.kernel.Env;
import dev.diadem.internal.kernel.LocalHealth;
import dev.diadem.internal.kernel.RemovalReason;
import dev.diadem.internal.kernel.Tuning;
import dev.diadem.internal.link.OutgoingChunk;
import dev.diadem.internal.overlay.NeighborTable;
import dev.diadem.internal.routing.SpanSubscriptions;
import dev.diadem.internal.services.leader.LeaderCandidate;
import dev.diadem.simulator.ClusterAssert;
import dev.diadem.simulator.Fields;
import dev.diadem.simulator.ServiceCheck;
import dev.diadem.simulator.Setting;
import dev.diadem.simulator.SimPeer;
import dev.diadem.simulator.Simulation;
import dev.diadem.simulator.services.Mailbox;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Deque;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Single corrupt values that no digest or timer points to. Each needs a repair of its own. */
class PlantedStateTest {
  @Test
  void aChunkInFlightThatFitsNoDatagramIsGivenUp() {
    var cluster = Simulation.seeded(1).legalCluster(2);
    SimPeer a = cluster.peers().get(0);
    SimPeer b = cluster.peers().get(1);
    cluster.isolate(List.of(a));
    a.command(core -> core.setTags(Map.of("changed", "yes")));
    cluster.runFor(ofMillis(50));
    Map<PeerRef, Object> connections = Fields.read(a.core().links, "connections");
    Deque<Object> flight = Fields.read(connections.get(b.ref()), "link.sender.flight");
    Fields.write(
        flight.element(),
        "outgoing",
        new OutgoingChunk(ByteString.copyFrom(new byte[1200]), List.of(), false));
    cluster.network().heal();

    expect(cluster).toBecomeLegalWithin(ofSeconds(5)).andToStayUnchangedFor(ofSeconds(10));
  }

  @ParameterizedTest
  @CsvSource({
    "replica.members, 3",
    "replica.members, 5",
    "memberList.shown, 3",
    "memberList.shown, 5"
  })
  void aMemberUnderAnotherNameIsPutRight(String table, int place) {
    var cluster = Simulation.seeded(1).legalCluster(6);
    List<SimPeer> sorted = cluster.sortedPeers();
    Map<Name, Profile> members = Fields.read(sorted.get(0).core().members, table);
    Profile member = sorted.get(4).core().env().profile();
    members.put(sorted.get(place).name(), member);
    members.put(Name.of(sorted.get(place).name() + "~"), member);
    cluster.runFor(ofSeconds(10));

    assertThat(members)
        .hasSize(6)
        .allSatisfy((name, entry) -> assertThat(entry.name()).isEqualTo(name));
    expect(cluster).andToStayUnchangedFor(ofSeconds(10));
  }

  @Test
  void aNeighbourAmongTheMembersOfALocalViewIsDropped() {
    var cluster =
        Simulation.seeded(1)
            .tuned(Tuning.DEFAULTS.with(draft -> draft.localView = true))
            .legalCluster(2);
    Profile neighbor = cluster.peers().get(1).core().env().profile();
    Fields.<Map<Name, Profile>>read(cluster.peers().get(0).core().members, "memberList.shown")
        .put(neighbor.name(), neighbor);

    expect(cluster).toBecomeLegalWithin(ofSeconds(2));
  }

  @Test
  void aNeighborTableThatIsOutOfOrderIsSorted() {
    var cluster = Simulation.seeded(1).legalCluster(8);
    NeighborTable table = cluster.sortedPeers().get(3).core().overlay.table();
    var reversed = new ArrayList<>(table.all());
    Collections.reverse(reversed);
    Fields.write(table, "peers", reversed);
    cluster
        .sortedPeers()
        .get(3)
        .command(
            core -> Fields.<SpanSubscriptions<?>>read(core.members, "subscriptions").resubscribe());

    expect(cluster).toBecomeLegalWithin(ofSeconds(5));
  }

  @Test
  void anEchoThatALinkLosesAsItRecoversIsSentAgain() {
    var cluster = Simulation.seeded(1).legalCluster(2);
    SimPeer a = cluster.peers().get(0);
    cluster.runFor(ofSeconds(5));
    Object receiver =
        Fields.read(
            Fields.<Map<?, ?>>read(a.core().links, "connections").get(cluster.peers().get(1).ref()),
            "link.receiver");
    Fields.write(receiver, "next", Fields.<Integer>read(receiver, "next") + 1);

    assertThat(Mailbox.broadcast(a, "", "t").in(cluster).complete()).isTrue();
    assertThat(cluster.total(Count.LINK_RESETS)).isOne();
  }

  /**
   * Its stretched timers keep it from asking for the leader, and from answering those who ask it.
   */
  @ParameterizedTest
  @CsvSource({"1, 4000000000", "2, 4000000000", "1, 549000000000"})
  void aPeerThatTakesRoundTripsForVerySlowUnseatsNobody(int place, long roundTrip) {
    var cluster = new Setting(TopologyType.LIST).seeded(1);
    SimPeer a = cluster.start("a");
    Stream.of("b", "c").forEach(name -> cluster.start(name, a));
    SimPeer slow = cluster.stabilize().sortedPeers().get(place);
    List<Change> events = ClusterAssert.record(cluster.peers());
    slow.command(
        core -> {
          LocalHealth health = core.env().localHealth();
          Fields.write(health, "smoothed", roundTrip);
          Fields.write(health, "sampledAt", core.env().now());
          Fields.write(
              health,
              "checksum",
              Digests.mix(Digests.mix(roundTrip, core.env().now()), Digests.mix(0, -1)));
          Fields.<Map<?, ?>>read(core.election, "candidates.heard").clear();
          NeighborTable table = core.overlay.table();
          core.election.onTableChanged(table, table);
          Fields.<SpanSubscriptions<?>>read(core.election, "candidates.subscriptions")
              .onTableChanged(table, table);
        });
    cluster.runFor(ofSeconds(40));

    assertThat(cluster.total(Count.REPAIRS)).as("the estimate is believed").isZero();
    assertThat(events).isEmpty();
  }

  /** If it were believed, either would stretch every timer by 11 s. */
  @ParameterizedTest
  @CsvSource({"starvation, stalledAt", "smoothed, sampledAt"})
  void aCorruptEstimateOfTheHostsSlownessDelaysNoRetransmission(String estimate, String time) {
    var cluster = Simulation.seeded(1).legalCluster(2);
    SimPeer a = cluster.peers().get(0);
    cluster.runFor(ofSeconds(5));
    cluster.isolate(List.of(a));
    a.command(
        core -> {
          Fields.write(core.env().localHealth(), estimate, 3900 * Env.MILLISECOND);
          Fields.write(core.env().localHealth(), time, core.env().now());
          core.setTags(Map.of("changed", "yes"));
        });
    cluster.runFor(ofMillis(50));
    cluster.network().heal();

    expect(cluster).toBecomeLegalWithin(ofSeconds(1));
    assertThat(cluster.total(Count.REPAIRS)).isOne();
  }

  /** By the time that its origin is asked, the clock there has passed it. */
  @Test
  void aWatermarkJustAheadOfItsOriginsClockHoldsNoMessageBack() {
    var cluster = Simulation.seeded(1).legalCluster(2);
    SimPeer a = cluster.peers().get(0);
    assertThat(ServiceCheck.flaw(cluster, ofSeconds(10))).isNull();
    Map<PeerRef, Object> marks =
        Fields.read(
            Fields.read(cluster.peers().get(1).core().messaging, "fanOutWatermarks"), "marks");
    a.command(core -> Fields.write(marks.get(a.ref()), "upTo", core.env().now() + 1));
    assertThat(ServiceCheck.flaw(cluster, ofSeconds(10))).isNull();
  }

  /**
   * The protocol's own traffic does not pass through that lane, so nothing would use the value up.
   */
  @Test
  void anOffsetInAnEmptyLaneLosesNoMessage() {
    var cluster = Simulation.seeded(1).legalCluster(2);
    // A lane is made for its first call.
    assertThat(ServiceCheck.flaw(cluster, ofSeconds(10))).isNull();
    cluster.runFor(ofSeconds(1));
    for (SimPeer peer : cluster.peers()) {
      Fields.<Map<?, ?>>read(peer.core().links, "connections")
          .values()
          .forEach(
              connection -> Fields.write(Fields.read(connection, "queues.small"), "headOffset", 1));
    }
    assertThat(ServiceCheck.flaw(cluster, ofSeconds(10))).isNull();
  }

  @Test
  void aCorruptRoundTripIsNotTakenIntoTheNextEstimate() {
    var cluster = Simulation.seeded(1).legalCluster(2);
    SimPeer a = cluster.peers().get(0);
    PeerRef b = cluster.peers().get(1).ref();
    Fields.write(a.core().paths.roundTrip(b), "variation", 3 * Env.SECOND);
    a.command(core -> core.detector.probe(b));
    cluster.runFor(ofMillis(20));
    assertThat(a.core().paths.roundTrip(b).timeout()).isLessThan(100 * Env.MILLISECOND);
  }

  /** Each probe of it gets a verdict at once, so it never stays silent for long. */
  @Test
  void aFormerIncarnationThatIsSaidToLeadIsReplacedSoon() {
    var cluster = Simulation.seeded(1).legalCluster(2);
    SimPeer a = cluster.peers().get(0);
    var ghost = new PeerRef(cluster.peers().get(1).name(), 1, cluster.peers().get(1).address());
    Fields.write(
        a.core().election, "leader", new LeaderCandidate(new Profile(ghost, 0, Map.of()), 1, 0));
    Fields.write(a.core().election, "stillLeads", true);
    Fields.write(Fields.read(a.core().election, "rank"), "value", 0L);
    expect(cluster).toBecomeLegalWithin(ofSeconds(5));
  }

  @Test
  void aMadeUpResultOfASearchDoesNotSlowItsPathForGood() {
    var cluster = Simulation.seeded(1).legalCluster(3);
    SimPeer a = cluster.peers().get(0);
    PeerRef b = cluster.peers().get(1).ref();
    cluster.isolate(List.of(a));
    a.command(
        core -> {
          var unused = core.paths.tryRelays(b);
        });
    Object search = Fields.<Map<?, ?>>read(a.core().paths, "search.searches").get(b);
    Fields.write(
        search,
        "found",
        Fields.construct(
            search.getClass().getEnclosingClass().getName() + "$Found",
            a.ref(),
            Long.MAX_VALUE,
            -1L));
    cluster.runFor(ofMillis(150));
    assertThat(a.core().paths.isDirect(b)).isFalse();
    assertThat(a.core().paths.roundTrip(b).timeout()).isLessThan(Env.SECOND);
  }

  @Test
  void aMadeUpDepartureOfTheLeaderIsForgotten() {
    var cluster =
        Simulation.seeded(1)
            .tuned(
                Tuning.DEFAULTS.with(
                    draft -> {
                      draft.localView = true;
                      draft.topology = TopologyType.LIST;
                    }));
    SimPeer leader = cluster.start("a");
    cluster.start("b", leader);
    SimPeer c = cluster.start("c", leader);
    cluster.stabilize();
    c.command(core -> core.members.onNeighborLost(leader.ref(), RemovalReason.FAILED));
    cluster.runFor(ofSeconds(3));
    assertThat(c.core().members.hasDeparted(leader.ref())).isFalse();
  }

  /** A small number must not pass for the digest of an empty answer that the application has. */
  @Test
  void noSmallNumberInAWatchKeepsItsFirstAnswerFromTheApplication() {
    var cluster = Simulation.seeded(1).legalCluster(2);
    SimPeer peer = cluster.peers().get(0);
    var answers = new ArrayList<Change>();
    peer.listen(answers::add);
    peer.command(
        core -> {
          core.directory.watch(Key.of("db"));
          Object watch =
              Fields.<Map<Key, Object>>read(core.directory, "finder.watches").get(Key.of("db"));
          Stream.of(watch.getClass().getDeclaredFields())
              .filter(field -> field.getType() == long.class)
              .forEach(field -> Fields.write(watch, field.getName(), 3L));
        });

    cluster.runFor(ofSeconds(10));

    assertThat(answers).containsExactly(new Change.DirectoryChanged(Key.of("db"), List.of(), true));
  }
}
