package dev.diadem.simulator.services;

import static java.time.Duration.ofSeconds;
import static org.assertj.core.api.Assertions.assertThat;

import dev.diadem.TopologyType;
import dev.diadem.algorithm.Algorithm;
import dev.diadem.algorithm.Codec;
import dev.diadem.algorithm.LocalAlgorithm;
import dev.diadem.algorithm.Neighborhood;
import dev.diadem.internal.builtin.BuiltIns;
import dev.diadem.internal.builtin.Unison;
import dev.diadem.internal.kernel.Count;
import dev.diadem.internal.services.algorithms.LockStep;
import dev.diadem.simulator.Faults;
import dev.diadem.simulator.OnEveryTopology;
import dev.diadem.simulator.Pending;
import dev.diadem.simulator.Setting;
import dev.diadem.simulator.SimPeer;
import dev.diadem.simulator.Simulation;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** The schedule that local algorithms get on the overlay. */
@OnEveryTopology
class LockStepTest {
  private final Setting on;

  LockStepTest(TopologyType topology) {
    on = new Setting(topology);
  }

  /**
   * Counts its steps, and records the counts that it read. Under lock-step they all equal its own.
   */
  private record Counter(List<Integer> skews) implements LocalAlgorithm<Counter.State> {
    record State(int steps) {}

    @Override
    public String name() {
      return "counter";
    }

    @Override
    public Codec<State> codec() {
      return Codec.ofRecord(State.class);
    }

    @Override
    public State initial(String self) {
      return new State(0);
    }

    @Override
    public State step(Neighborhood<State> view) {
      view.states().forEach(other -> skews.add(other.steps - view.state().steps));
      return new State(
          Math.floorMod(
              Stream.concat(Stream.of(view.state()), view.states())
                      .mapToInt(state -> Math.floorMod(state.steps, 1 << 20))
                      .min()
                      .orElseThrow()
                  + 1,
              1 << 20));
    }
  }

  private static void run(List<SimPeer> peers, Algorithm<?> algorithm) {
    peers.forEach(peer -> peer.command(core -> core.algorithms.add(algorithm)));
  }

  private static LockStep<?> of(SimPeer peer, String name) {
    return (LockStep<?>) peer.core().algorithms.named(name);
  }

  private static void awaitStable(Simulation cluster, List<SimPeer> peers, String name) {
    cluster.stabilize();
    assertThat(
            cluster.runUntil(
                () -> peers.stream().allMatch(peer -> of(peer, name).stable()), ofSeconds(60)))
        .isPresent();
  }

  @Tag("slow")
  @Test
  void afterAScrambleAndACrashEveryStepReadsTheStatesOfOneRoundDespiteLoss() {
    for (long seed : on.seeds(3)) {
      Simulation cluster = on.seeded(seed).legalCluster(9);
      var counter = new Counter(new ArrayList<>());
      run(cluster.peers(), counter);
      cluster
          .faults(Faults.NONE.withLoss(0.1).withDuplication(0.1).withStragglers(0.05))
          .runFor(ofSeconds(1));
      cluster.scrambleAll();
      cluster.peers().get(4).crash();
      cluster.runFor(ofSeconds(10));
      cluster.stabilize().runFor(ofSeconds(5));
      counter.skews.clear();

      cluster.runFor(ofSeconds(5));

      assertThat(counter.skews).as("seed %d", seed).hasSizeGreaterThan(200).containsOnly(0);
    }
  }

  @Test
  void itSlowsDownAtRestIgnoresPeersThatDoNotRunItAndFollowsAJoin() {
    Simulation cluster = on.seeded(1).legalCluster(10);
    var running = new ArrayList<>(cluster.peers().subList(0, 8));
    run(running, BuiltIns.named("independent-set"));
    awaitStable(cluster, running, "independent-set");
    long before = cluster.total(Count.ALGORITHM_ROUNDS);
    cluster.runFor(ofSeconds(10));
    assertThat(cluster.total(Count.ALGORITHM_ROUNDS) - before).isBetween(8 * 8L, 8 * 11L);

    running.add(cluster.start("a", running.get(0)));
    run(running.subList(8, 9), BuiltIns.named("independent-set"));
    awaitStable(cluster, running, "independent-set");

    Predicate<SimPeer> member =
        peer ->
            of(peer, "independent-set").result().description().get().equals(Map.of("member", true));
    for (SimPeer peer : running) {
      assertThat(
              running.stream()
                  .filter(other -> peer.core().overlay.table().contains(other.ref()))
                  .noneMatch(member))
          .isEqualTo(member.test(peer));
    }
  }

  @Test
  void aResetFromAnyPeerReachesAllAndLeavesTheOverlayAlone() {
    Simulation cluster = on.seeded(1).legalCluster(10);
    run(cluster.peers(), BuiltIns.named("unison"));
    awaitStable(cluster, cluster.peers(), "unison");
    long changes = cluster.changes();
    long resets = cluster.total(Count.ALGORITHM_RESETS);

    assertThat(
            Pending.<Boolean>ask(
                    cluster.peers().get(7),
                    (core, reply) -> ((LockStep<?>) core.algorithms.named("unison")).reset(reply))
                .in(cluster))
        .isTrue();

    assertThat(cluster.total(Count.ALGORITHM_RESETS) - resets).isEqualTo(10);
    assertThat(cluster.peers())
        .allMatch(
            peer -> ((Unison.State) of(peer, "unison").result().description().get()).clock() < 5);
    assertThat(cluster.changes()).isEqualTo(changes);
  }
}
