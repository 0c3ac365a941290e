package dev.diadem.simulator.services;

import static java.time.Duration.ofSeconds;
import static org.assertj.core.api.Assertions.assertThat;

import dev.diadem.TopologyType;
import dev.diadem.algorithm.Codec;
import dev.diadem.algorithm.LocalAlgorithm;
import dev.diadem.algorithm.Neighborhood;
import dev.diadem.algorithm.OneNeighborAlgorithm;
import dev.diadem.internal.builtin.BuiltIns;
import dev.diadem.internal.kernel.Count;
import dev.diadem.simulator.Faults;
import dev.diadem.simulator.Setting;
import dev.diadem.simulator.SimPeer;
import dev.diadem.simulator.Simulation;
import java.time.Duration;
import java.util.List;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.json.JsonMapper;

/** The algorithms that ask for one neighbour's state in each step. */
@Tag("slow")
class OneNeighborTest {
  private static final List<String> NAMES = List.of("coloring", "independent-set", "matching");

  /** As in the release 46989d7. */
  private record InLockStep<S>(LocalAlgorithm<S> rules) implements LocalAlgorithm<S> {
    @Override
    public String name() {
      return rules.name();
    }

    @Override
    public Codec<S> codec() {
      return rules.codec();
    }

    @Override
    public S initial(String self) {
      return rules.initial(self);
    }

    @Override
    public S step(Neighborhood<S> view) {
      return rules.step(view);
    }

    @Override
    public Object describe(S state) {
      return rules.describe(state);
    }

    @Override
    public boolean isQuiet(S before, S after) {
      return rules.isQuiet(before, after);
    }
  }

  private static void run(SimPeer peer, String name, boolean inLockStep) {
    var algorithm = (LocalAlgorithm<?>) BuiltIns.named(name);
    peer.command(core -> core.algorithms.add(inLockStep ? new InLockStep<>(algorithm) : algorithm));
  }

  private static JsonNode state(SimPeer peer, String name) {
    return JsonMapper.shared()
        .valueToTree(peer.core().algorithms.named(name).result().description().get());
  }

  private static boolean isLegal(String name, SimPeer peer, List<SimPeer> around) {
    JsonNode own = state(peer, name);
    String partner = own.path("partner").asString("");
    return switch (name) {
      case "coloring" ->
          own.path("color").asInt() <= around.size() + 1
              && around.stream().noneMatch(other -> state(other, name).equals(own));
      case "independent-set" ->
          own.path("member").asBoolean()
              != around.stream().anyMatch(other -> state(other, name).path("member").asBoolean());
      default ->
          own.path("partner").isNull()
              ? around.stream().noneMatch(other -> state(other, name).equals(own))
              : around.stream()
                  .anyMatch(
                      other ->
                          other.name().toString().equals(partner)
                              && state(other, name)
                                  .path("partner")
                                  .asString("")
                                  .equals(peer.name().toString()));
    };
  }

  /** Once all say that it is stable, the result has to be right. */
  private static void awaitLegalResult(Simulation cluster, String name) {
    List<SimPeer> peers =
        cluster.peers().stream()
            .filter(peer -> peer.core().algorithms.named(name) != null)
            .toList();
    assertThat(
            cluster.runUntil(
                () ->
                    peers.stream()
                        .allMatch(peer -> peer.core().algorithms.named(name).result().stable()),
                Duration.ofMinutes(2)))
        .as("%s is stable, seed %d", name, cluster.seed())
        .isPresent();
    assertThat(peers)
        .as("%s, seed %d", name, cluster.seed())
        .allMatch(
            peer ->
                isLegal(
                    name,
                    peer,
                    peers.stream()
                        .filter(other -> peer.core().overlay.table().contains(other.ref()))
                        .toList()));
  }

  /** One peer runs none, and in every other run a third of them keep lock-step. */
  @ParameterizedTest
  @EnumSource
  void eachHealsFromAScrambleAndACrashDespiteLoss(TopologyType topology) {
    for (long seed = 1; seed <= Integer.getInteger("seeds", 2); seed++) {
      Simulation cluster = new Setting(topology).seeded(seed).legalCluster(10);
      for (int i = 1; i < 10; i++) {
        for (String name : NAMES) {
          run(cluster.peers().get(i), name, seed % 2 == 0 && i % 3 == 0);
        }
      }
      cluster
          .faults(Faults.NONE.withLoss(0.1).withDuplication(0.1).withStragglers(0.05))
          .runFor(ofSeconds(1));
      NAMES.forEach(name -> awaitLegalResult(cluster, name));

      cluster.scrambleAll();
      cluster.peers().get(4).crash();
      cluster.runFor(ofSeconds(10));
      cluster.stabilize().runFor(ofSeconds(10));

      NAMES.forEach(name -> awaitLegalResult(cluster, name));
    }
  }

  private record Cost(long bytes, long steps) {}

  private static Cost atRest(String name, boolean inLockStep) {
    Simulation cluster = Simulation.seeded(1).legalCluster(32);
    cluster.peers().forEach(peer -> run(peer, name, inLockStep));
    awaitLegalResult(cluster, name);
    var before = new Cost(cluster.network().bytes(), cluster.total(Count.ALGORITHM_ROUNDS));
    cluster.runFor(ofSeconds(30));
    return new Cost(
        cluster.network().bytes() - before.bytes,
        cluster.total(Count.ALGORITHM_ROUNDS) - before.steps);
  }

  /** The bytes are all that the peers send, the overlay's included. */
  @ParameterizedTest
  @ValueSource(strings = {"coloring", "independent-set", "matching"})
  void at32PeersAskingTakesAThirdOfTheBytesOfLockStepAtMost(String name) {
    Cost asking = atRest(name, false);
    Cost lockStep = atRest(name, true);

    System.out.println(name + " in 30 s: " + asking + ", and in lock-step " + lockStep);
    assertThat(asking.steps).isBetween(lockStep.steps * 95 / 100, lockStep.steps * 105 / 100);
    assertThat(3 * asking.bytes).isLessThanOrEqualTo(lockStep.bytes);
  }

  /** Each takes the greatest number that it reads. */
  private record Greatest() implements OneNeighborAlgorithm<Greatest.State> {
    record State(int number, String cursor, String padding) {}

    @Override
    public String name() {
      return "greatest";
    }

    @Override
    public Codec<State> codec() {
      return Codec.ofRecord(State.class);
    }

    @Override
    public State initial(String self) {
      return new State(self.hashCode(), self, ".".repeat(3900));
    }

    @Override
    public String cursor(State state) {
      return state.cursor;
    }

    @Override
    public State step(Neighborhood<State> view) {
      State own = view.state();
      if (view.neighbors().isEmpty()) {
        return own;
      }
      String other = view.at(own.cursor);
      return new State(
          Math.max(own.number, view.stateOf(other).number), view.after(other), own.padding);
    }
  }

  @Test
  void aStateThatFitsNoDatagramIsReadToo() {
    Simulation cluster = Simulation.seeded(1).legalCluster(4);
    cluster.peers().forEach(peer -> peer.command(core -> core.algorithms.add(new Greatest())));

    cluster.runFor(ofSeconds(3));

    assertThat(
            cluster.peers().stream().map(peer -> state(peer, "greatest").path("number")).distinct())
        .hasSize(1);
    assertThat(cluster.total(Count.ALGORITHM_ROUNDS)).isGreaterThan(4 * 20);
  }
}
