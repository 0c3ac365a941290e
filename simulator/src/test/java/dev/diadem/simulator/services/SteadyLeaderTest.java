package dev.diadem.simulator.services;

import static dev.diadem.simulator.ClusterAssert.expect;
import static java.time.Duration.ofMillis;
import static java.time.Duration.ofSeconds;
import static org.assertj.core.api.Assertions.assertThat;

import com.google.protobuf.ByteString;
import dev.diadem.TopologyType;
import dev.diadem.View;
import dev.diadem.internal.identity.Address;
import dev.diadem.internal.kernel.Change;
import dev.diadem.internal.kernel.Tuning;
import dev.diadem.proto.CandidateUpdate;
import dev.diadem.proto.MemberUpdate;
import dev.diadem.simulator.ClusterAssert;
import dev.diadem.simulator.Faults;
import dev.diadem.simulator.Network;
import dev.diadem.simulator.SimPeer;
import dev.diadem.simulator.Simulation;
import dev.diadem.simulator.StalledLinks;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

/** The peer that comes back is called "a", so that it would win every tie. */
@ParameterizedClass
@EnumSource(View.class)
class SteadyLeaderTest {
  private final Tuning tuning;

  SteadyLeaderTest(View view) {
    tuning = Tuning.DEFAULTS.with(draft -> draft.localView = view == View.LOCAL);
  }

  private Simulation ledByA(int size) {
    var cluster = Simulation.seeded(size).tuned(tuning);
    SimPeer a = cluster.start("a");
    IntStream.range(1, size).forEach(i -> cluster.start("p" + i, a));
    cluster.stabilize().runFor(ofSeconds(6));
    assertThat(leaderOf(cluster)).isEqualTo("a");
    return cluster;
  }

  private static String leaderOf(Simulation cluster) {
    return cluster
        .sortedPeers()
        .get(cluster.peers().size() - 1)
        .core()
        .election
        .leader()
        .name()
        .toString();
  }

  /** Runs the return of "a", during which none of the others may name another leader. */
  private static void assertUnseatsNobody(Simulation cluster, Runnable comeBack) {
    List<SimPeer> others =
        cluster.peers().stream().filter(peer -> !peer.name().toString().equals("a")).toList();
    String leader = leaderOf(cluster);
    assertThat(leader).isNotEqualTo("a");
    List<Change> events = ClusterAssert.record(others);
    comeBack.run();
    expect(cluster).toBecomeLegalWithin(ofSeconds(15));
    cluster.runFor(ofSeconds(8));
    assertThat(events).noneMatch(Change.LeaderChanged.class::isInstance);
    assertThat(cluster.peers())
        .allMatch(peer -> peer.core().election.leader().name().toString().equals(leader));
  }

  @ParameterizedTest
  @ValueSource(ints = {2, 3, 8})
  void aRestartWithNoSeedUnseatsNobody(int size) {
    Simulation cluster = ledByA(size);
    for (int round = 0; round < 4; round++) {
      SimPeer a = cluster.sortedPeers().get(0);
      a.kill();
      cluster.stabilize();
      assertUnseatsNobody(
          cluster, () -> cluster.start("a", a.address(), Simulation.CLUSTER, List.of()));
    }
  }

  @ParameterizedTest
  @CsvSource({"2, 5000", "3, 4200", "8, 4200", "8, 600000"})
  void aLeaderThatWakesUnseatsNobody(int size, int millis) {
    Simulation cluster = ledByA(size);
    for (int round = 0; round < 3; round++) {
      cluster.sortedPeers().get(0).pause(ofMillis(millis));
      cluster.runFor(ofMillis(millis - 1));
      assertUnseatsNobody(cluster, () -> cluster.runFor(ofMillis(2)));
    }
  }

  @ParameterizedTest
  @CsvSource({"3, 4500", "3, 30000", "8, 4500", "8, 7500", "8, 90000"})
  void aLeaderThatWasCutOffUnseatsNobody(int size, int millis) {
    Simulation cluster = ledByA(size);
    for (int round = 0; round < 3; round++) {
      cluster.isolate(cluster.sortedPeers().subList(0, 1));
      cluster.runFor(ofMillis(millis));
      assertUnseatsNobody(cluster, cluster.network()::heal);
    }
  }

  @Test
  void aLeaderThatIsBackUnseatsNobodyThoughItsSuccessorsOfferIsHeldUp() {
    Simulation cluster = ledByA(8);
    List<SimPeer> sorted = cluster.sortedPeers();
    cluster.isolate(sorted.subList(0, 1));
    cluster.runFor(ofMillis(4500));
    assertThat(leaderOf(cluster)).isEqualTo("p1");

    assertUnseatsNobody(
        cluster,
        () -> {
          StalledLinks.stall(cluster, sorted.get(1), sorted.get(0), ofSeconds(25));
          cluster.network().heal();
          cluster.runFor(ofSeconds(25));
        });
  }

  /** It goes on hearing the others, but its answers come too late for them. */
  @ParameterizedTest
  @CsvSource({"3, 1900, 5000", "4, 2000, 6800", "4, 2100, 5500", "8, 1900, 6800", "8, 2000, 5000"})
  void aLeaderThatWasGivenUpForItsDelayUnseatsNobody(int size, int delay, int millis) {
    Simulation cluster = ledByA(size);
    Address slow = cluster.sortedPeers().get(0).address();
    // With calls just before and after the delay begins, it hears nothing for only that long.
    Runnable call = () -> Mailbox.broadcast(cluster.sortedPeers().get(1), "", "t");
    call.run();
    cluster.runFor(ofMillis(20));
    long end = cluster.now().plusMillis(millis).toNanos();
    cluster
        .network()
        .setConditions(
            new Network.Conditions() {
              @Override
              public Faults between(Address from, Address to) {
                return Faults.NONE;
              }

              @Override
              public long holdUp(Address from, Address to) {
                boolean delayed =
                    (from.equals(slow) || to.equals(slow)) && cluster.now().toNanos() < end;
                return delayed ? ofMillis(delay).toNanos() : 0;
              }
            });
    call.run();
    assertThat(cluster.runUntil(() -> !leaderOf(cluster).equals("a"), ofSeconds(8))).isPresent();
    cluster.runFor(ofMillis(500));

    assertUnseatsNobody(cluster, () -> cluster.runFor(ofSeconds(20)));
  }

  @Test
  void aLeaderGoesOnLeadingAfterAShortPauseOrOneOfTheWholeCluster() {
    Simulation cluster = ledByA(5);
    List<Change> events = ClusterAssert.record(cluster.peers());
    cluster.sortedPeers().get(0).pause(ofSeconds(2));
    cluster.runFor(ofSeconds(10));
    assertThat(events).isEmpty();

    cluster.start("0", cluster.peers().get(0));
    cluster.stabilize().peers().forEach(peer -> peer.pause(ofSeconds(60)));
    cluster.runFor(ofSeconds(70));
    assertThat(leaderOf(cluster.stabilize())).isEqualTo("a");
  }

  @ParameterizedTest
  @CsvSource({"2, p2", "3, p3", "4, a", "5, a"})
  void whenPartsMergeTheLeaderOfTheLargerStays(int withA, String leader) {
    Simulation cluster = ledByA(7);
    cluster.isolate(cluster.sortedPeers().subList(0, withA));
    cluster.runFor(ofSeconds(40));
    cluster.network().heal();

    assertThat(leaderOf(cluster.stabilize())).isEqualTo(leader);
  }

  /** In a list, "m" may replace the only neighbour of "i" before it has answered anything. */
  @Test
  void aLeaderWhoseNeighborsAreAllReplacedStaysInOffice() {
    for (int seed = 1; seed <= 8; seed++) {
      var cluster =
          Simulation.seeded(seed).tuned(tuning.with(draft -> draft.topology = TopologyType.LIST));
      SimPeer i = cluster.start("i");
      Stream.of("n", "o", "p").forEach(name -> cluster.start(name, i));
      List<SimPeer> few = List.of(cluster.start("a", i), cluster.start("m", i));
      cluster.stabilize().isolate(few);
      cluster.runFor(ofSeconds(45));

      cluster.network().heal();

      assertThat(leaderOf(cluster.stabilize())).as("seed %d", seed).isEqualTo("i");
    }
  }

  /** Over a bad link, the members of another part can come long before its leader does. */
  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void aLeaderGainsNothingFromMembersThatDoNotFollowIt(boolean reachable) {
    Simulation cluster = ledByA(2);
    List<SimPeer> small = cluster.sortedPeers();
    SimPeer q = cluster.start("q");
    var large = MemberUpdate.newBuilder().addPresent(q.core().env().profile().wire());
    for (int i = 1; i < 5; i++) {
      large.addPresent(cluster.start("q" + i, q).core().env().profile().wire());
    }
    if (!reachable) {
      cluster.isolate(small);
    }
    cluster.runFor(ofSeconds(30));
    for (int i = 0; i < 1000; i++) {
      small.get(0).command(core -> core.members.onUpdate(small.get(1).ref(), large.build()));
      cluster.runFor(ofMillis(10));
    }
    cluster.network().heal();
    cluster.introduce(small.get(1), q);

    assertThat(leaderOf(cluster.stabilize())).isEqualTo("q");
  }

  @Test
  void aHigherPriorityLeadsAgainWhenItComesBack() {
    Simulation cluster = ledByA(4);
    SimPeer boss =
        cluster
            .tuned(tuning.with(draft -> draft.priority = 1))
            .start("boss", cluster.peers().get(0));
    cluster.stabilize();
    boss.pause(ofSeconds(20));
    cluster.runFor(ofSeconds(19));
    assertThat(leaderOf(cluster)).isNotEqualTo("boss");
    cluster.runFor(ofSeconds(2));

    assertThat(leaderOf(cluster.stabilize())).isEqualTo("boss");
  }

  /**
   * The others count from its last datagram, which may be nearly a second later than its last
   * heartbeat.
   */
  @ParameterizedTest
  @ValueSource(ints = {0, 250, 500, 750})
  void aBusyLeaderGoesOnLeadingAfterAPauseThatNobodyTookForAFailure(int phase) {
    Simulation cluster = ledByA(4);
    SimPeer a = cluster.sortedPeers().get(0);
    cluster.runFor(ofMillis(phase));
    Mailbox.broadcast(a, "", "t").in(cluster);
    List<Change> events = ClusterAssert.record(cluster.peers());
    a.pause(ofMillis(3200));
    cluster.runFor(ofSeconds(12));

    assertThat(events).isEmpty();
  }

  /**
   * A peer that flaps can pass on an answer that lacks the leader, and then be unable to correct
   * it.
   */
  @Test
  void aLeaderThatAnswersIsKeptWhileTheOnlyWayToItIsStalled() {
    var list =
        Simulation.seeded(1)
            .tuned(
                Tuning.DEFAULTS.with(
                    draft -> {
                      draft.topology = TopologyType.LIST;
                      draft.localView = true;
                      draft.failureTimeout = ofSeconds(20);
                    }));
    SimPeer a = list.start("a");
    Stream.of("b", "c", "d").forEach(name -> list.start(name, a));
    List<SimPeer> sorted = list.stabilize().sortedPeers();
    list.runFor(ofSeconds(10));
    List<Change> events = ClusterAssert.record(list.peers());
    sorted.get(1).pause(ofSeconds(6));
    sorted
        .get(2)
        .command(
            core ->
                core.election.onUpdate(
                    sorted.get(1).ref(),
                    CandidateUpdate.newBuilder().setUntil(ByteString.EMPTY).build()));
    list.runFor(ofSeconds(15));
    assertThat(events).noneMatch(Change.LeaderChanged.class::isInstance);
  }
}
