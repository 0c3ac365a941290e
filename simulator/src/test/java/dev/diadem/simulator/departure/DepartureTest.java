package dev.diadem.simulator.departure;

import static dev.diadem.simulator.ClusterAssert.expect;
import static java.time.Duration.ofMillis;
import static java.time.Duration.ofMinutes;
import static java.time.Duration.ofSeconds;
import static org.assertj.core.api.Assertions.assertThat;

import dev.diadem.DeparturePolicy;
import dev.diadem.TopologyType;
import dev.diadem.internal.departure.LeavePhase;
import dev.diadem.internal.kernel.Change;
import dev.diadem.internal.kernel.Count;
import dev.diadem.internal.kernel.Env;
import dev.diadem.internal.kernel.RemovalReason;
import dev.diadem.internal.kernel.Tuning;
import dev.diadem.internal.scramble.ArbitraryState;
import dev.diadem.internal.scramble.Scrambler;
import dev.diadem.simulator.ClusterAssert;
import dev.diadem.simulator.EdgeGraph;
import dev.diadem.simulator.Faults;
import dev.diadem.simulator.OnEveryTopology;
import dev.diadem.simulator.Setting;
import dev.diadem.simulator.Shape;
import dev.diadem.simulator.SimPeer;
import dev.diadem.simulator.SimService;
import dev.diadem.simulator.Simulation;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.function.Consumer;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

/** {@code -Dseeds=N} runs the campaigns here with more seeds. */
@OnEveryTopology
class DepartureTest {
  private final Setting on;

  DepartureTest(TopologyType topology) {
    on = new Setting(topology);
  }

  /** One run in which some of the peers leave at once, watched with the global view. */
  private final class MassLeave {
    final Simulation cluster;
    final DeparturePolicy policy;
    final List<SimPeer> leavers;
    final List<SimPeer> stayers;
    final List<String> wrongRulings = new ArrayList<>();
    final Set<SimPeer> released = new HashSet<>();
    boolean disconnected;

    /** With every aid off, so that a lost edge stays lost. The timeout is out of the way too. */
    MassLeave(long seed, boolean legal, Consumer<Simulation> service) {
      cluster = on.seeded(seed);
      policy = cluster.random().nextBoolean() ? DeparturePolicy.SINGLE : DeparturePolicy.NIDEC;
      cluster.tuned(
          on.tuning(
              draft -> {
                draft.departure = policy;
                draft.leaveTimeout = ofMinutes(5);
              }));
      service.accept(cluster);
      int size = cluster.random().nextInt(20) == 0 ? 100 : 3 + cluster.random().nextInt(22);
      List<SimPeer> peers = cluster.startMany(size);
      peers.forEach(peer -> peer.command(core -> core.discovery.contacts().disable()));
      cluster.runFor(ofSeconds(5));
      cluster.connect(peers, cluster.shuffled(List.of(Shape.values())).get(0));
      if (legal) {
        cluster.stabilize();
      }
      int count = (int) Math.max(1, size * cluster.random().nextDouble(0.01, 0.9));
      List<SimPeer> order = cluster.shuffled(peers);
      leavers = order.subList(0, count);
      stayers = order.subList(count, size);
    }

    MassLeave run(double mostLoss) {
      cluster.faults(Faults.NONE.withLoss(mostLoss * cluster.random().nextDouble()));
      leavers.forEach(SimPeer::leave);
      cluster
          .scheduler()
          .afterEachStep(
              () ->
                  leavers.stream()
                      .filter(
                          peer ->
                              peer.core().leave.phase() == LeavePhase.RELEASING_LEASES
                                  && !released.contains(peer))
                      .forEach(this::judge));
      cluster.runUntil(
          () -> !stayersConnected() || leavers.stream().noneMatch(SimPeer::running), ofMinutes(2));
      return this;
    }

    /** In the very step in which a leaver acts on a yes, the global view must say yes too. */
    private void judge(SimPeer leaver) {
      var present = new ArrayList<>(present());
      if (!present.contains(leaver)) {
        present.add(leaver);
      }
      boolean held =
          present.stream().anyMatch(peer -> peer.core().overlay.edges().contains(leaver.ref()));
      if (new EdgeGraph(present).partnersOf(leaver.ref()).size() > 1
          || (policy == DeparturePolicy.NIDEC && held)) {
        wrongRulings.add(leaver + " under " + policy);
      }
      released.add(leaver);
      stayersConnected();
    }

    private List<SimPeer> present() {
      return cluster.peers().stream().filter(peer -> !released.contains(peer)).toList();
    }

    private boolean stayersConnected() {
      disconnected |= !new EdgeGraph(present()).connects(stayers);
      return !disconnected;
    }

    void assertSafeAndDone() {
      assertThat(disconnected).as("disconnected with seed %d", cluster.seed()).isFalse();
      assertThat(leavers)
          .as("seed %d", cluster.seed())
          .allMatch(peer -> new Change.Left(true).equals(peer.ending()));
      expect(cluster).toBecomeLegalWithin(ofSeconds(30));
    }
  }

  private static void withService(Simulation cluster) {
    cluster.startService(cluster.freshAddress());
  }

  @Tag("slow")
  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void withAServiceTheOracleIsNeverWrongAndTheStayersAreNeverDisconnected(boolean legal) {
    for (long seed : on.seeds(18)) {
      MassLeave leave = new MassLeave(seed, legal, DepartureTest::withService).run(0.2);

      assertThat(leave.wrongRulings).as("seed %d", seed).isEmpty();
      leave.assertSafeAndDone();
    }
  }

  @Tag("slow")
  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void withoutOneTheTimeoutFormIsAsGoodOnANetworkThatLosesNothing(boolean legal) {
    for (long seed : on.seeds(18)) {
      new MassLeave(seed, legal, cluster -> {}).run(0).assertSafeAndDone();
    }
  }

  @Tag("slow")
  @Test
  void anOracleThatAlwaysSaysYesDoesDisconnectThem() {
    List<MassLeave> runs =
        LongStream.rangeClosed(1, 30)
            .mapToObj(seed -> new MassLeave(seed, false, AlwaysYesOracle::new).run(0.2))
            .toList();

    assertThat(runs).anyMatch(run -> run.disconnected).anyMatch(run -> !run.wrongRulings.isEmpty());
  }

  @Tag("slow")
  @Test
  void fromScrambledStatesAllLeaversGoAndTheStayersEndLegal() {
    for (long seed : on.seeds(18)) {
      var cluster = on.seeded(seed).faults(Faults.NONE.withLoss(0.1));
      SimService service = cluster.startService(cluster.freshAddress());
      cluster.legalCluster(3 + cluster.random().nextInt(20));
      List<SimPeer> peers = cluster.shuffled(cluster.peers());
      List<SimPeer> leavers = peers.subList(0, 1 + cluster.random().nextInt(peers.size() - 1));
      leavers.forEach(SimPeer::leave);
      cluster.runFor(ofMillis(cluster.random().nextInt(100)));

      cluster.scrambleAll();
      Env env = service.core().env();
      service.run(
          () ->
              Scrambler.scramble(
                  service.core(),
                  new ArbitraryState(
                      cluster.random(),
                      env.now(),
                      env.self(),
                      peers.stream().map(SimPeer::ref).toList(),
                      List.of())));

      cluster.runFor(Tuning.DEFAULTS.leaveTimeout().plusMillis(5));
      assertThat(leavers).noneMatch(SimPeer::running);
      expect(cluster).toBecomeLegalWithin(ofSeconds(30));
    }
  }

  @Tag("slow")
  @ParameterizedTest
  @CsvSource({"SINGLE, true", "SINGLE, false", "NIDEC, true", "NIDEC, false", "SLEEP, false"})
  void othersSeeLeftAndNeverFailedAtTwentyPercentLoss(DeparturePolicy policy, boolean service) {
    for (long seed : on.seeds(4)) {
      var cluster = on.seeded(seed).tuned(on.tuning(draft -> draft.departure = policy));
      if (service) {
        withService(cluster);
      }
      List<SimPeer> peers =
          cluster.shuffled(cluster.legalCluster(24).faults(Faults.NONE.withLoss(0.2)).peers());
      List<SimPeer> leavers = peers.subList(0, 1 + cluster.random().nextInt(21));
      List<Change> events = ClusterAssert.record(peers.subList(leavers.size(), 24));

      leavers.forEach(SimPeer::leave);
      cluster.runFor(ofSeconds(15));

      assertThat(events)
          .as("seed %d", seed)
          .filteredOn(Change.Departed.class::isInstance)
          .hasSize(leavers.size() * (24 - leavers.size()))
          .isSubsetOf(
              leavers.stream()
                  .map(peer -> new Change.Departed(peer.core().env().profile(), RemovalReason.LEFT))
                  .toList());
      expect(cluster).toBecomeLegalWithin(ofSeconds(5));
    }
  }

  @Tag("slow")
  @ParameterizedTest
  @EnumSource
  void ifEveryoneLeavesOrALeaverIsAloneOrCutOffAllExitByTheDeadline(DeparturePolicy policy) {
    for (int size : new int[] {1, 2, 16}) {
      var cluster =
          on.seeded(size).tuned(on.tuning(draft -> draft.departure = policy)).legalCluster(size);
      cluster.isolate(cluster.peers().subList(0, size / 16));

      cluster.peers().forEach(SimPeer::leave);
      cluster.runFor(ofMillis(8005));

      assertThat(cluster.peers()).isEmpty();
    }
  }

  @Test
  void aLeaverFailsOverToAnotherServiceAndThenToNone() {
    var cluster = on.seeded(1);
    SimService first = cluster.startService(cluster.freshAddress());
    SimService second = cluster.startService(cluster.freshAddress());
    List<SimPeer> peers = cluster.legalCluster(8).peers();
    cluster.runFor(ofSeconds(5));

    Stream.of(first, second)
        .forEach(
            service -> {
              service.crash();
              SimPeer leaver = peers.get(service.equals(first) ? 1 : 2);
              leaver.leave();
              cluster.runFor(ofSeconds(8));
              assertThat(leaver.ending()).isEqualTo(new Change.Left(true));
            });

    assertThat(second.core().env().total(Count.ORACLE_YES)).isEqualTo(1);
  }

  @Tag("slow")
  @Test
  void theServiceSaysUnknownWhileALeasedPeerIsSilent() {
    var cluster = on.seeded(1);
    SimService service = cluster.startService(cluster.freshAddress());
    List<SimPeer> peers = cluster.legalCluster(40).sortedPeers();
    cluster.runFor(ofSeconds(5));
    SimPeer leaver = peers.get(1);
    peers.stream()
        .skip(20)
        .filter(peer -> !leaver.core().overlay.table().contains(peer.ref()))
        .findFirst()
        .orElseThrow()
        .pause(ofMillis(2900));

    leaver.leave();
    cluster.runFor(ofMillis(2800));

    assertThat(leaver.running()).isTrue();
    assertThat(service.core().env().total(Count.ORACLE_UNKNOWN)).isPositive();
    cluster.runFor(ofSeconds(3));
    assertThat(leaver.ending()).isEqualTo(new Change.Left(true));
  }
}
