package dev.diadem.simulator.core;

import static dev.diadem.simulator.ClusterAssert.expect;
import static java.time.Duration.ofMillis;
import static java.time.Duration.ofMinutes;
import static java.time.Duration.ofSeconds;
import static org.assertj.core.api.Assertions.assertThat;

import dev.diadem.LinkType;
import dev.diadem.TopologyType;
import dev.diadem.internal.identity.Address;
import dev.diadem.internal.kernel.Tuning;
import dev.diadem.internal.scramble.Scrambler;
import dev.diadem.simulator.Corruption;
import dev.diadem.simulator.Faults;
import dev.diadem.simulator.OnEveryTopology;
import dev.diadem.simulator.Result;
import dev.diadem.simulator.Scenario;
import dev.diadem.simulator.Scenario.Spread;
import dev.diadem.simulator.Scenario.Start;
import dev.diadem.simulator.Setting;
import dev.diadem.simulator.SimPeer;
import java.util.HashSet;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

/** A quick slice of the campaigns in docs/guarantees.md. */
@OnEveryTopology
class StabilizationTest {
  private final Setting on;

  StabilizationTest(TopologyType topology) {
    on = new Setting(topology);
  }

  private static Scenario scrambled(Start start, int most, Tuning tuning, Faults faults) {
    return new Scenario(
        new Spread(2, most),
        start,
        Corruption.SCRAMBLE,
        0,
        new Spread(0, 0.3),
        Spread.exactly(0),
        faults,
        tuning,
        ofMinutes(2));
  }

  private void allHeal(Scenario scenario, int runs) {
    assertThat(
            on.seeds(runs).stream()
                .map(seed -> scenario.run(seed, sample -> {}))
                .filter(result -> result.failure() != null)
                .map(result -> "seed " + result.seed() + ": " + result.failure())
                .findFirst())
        .isEmpty();
  }

  @Tag("slow")
  @Test
  void withALiveSeedEveryScrambledClusterHeals() {
    allHeal(
        scrambled(
            Start.SEED, 60, on.tuning(), Faults.NONE.withDuplication(0.05).withStragglers(0.02)),
        60);
  }

  @Tag("slow")
  @ParameterizedTest
  @EnumSource(names = {"LINE", "RANDOM"})
  void withNoSeedEveryWeaklyConnectedScrambledClusterHeals(Start start) {
    allHeal(scrambled(start, 40, on.tuning(), Faults.NONE), 30);
  }

  @Tag("slow")
  @ParameterizedTest
  @EnumSource(names = {"SDL", "S2ARQ"})
  void theWholePeerHealsOnThePublishedLinks(LinkType link) {
    allHeal(
        scrambled(
            Start.SEED,
            12,
            on.tuning(draft -> draft.link = link).with(draft -> draft.linkCapacity = 2),
            Faults.NONE),
        9);
  }

  @Tag("slow")
  @Test
  void oneScrambledPeerAmongHealthyOnesHeals() {
    for (long seed : on.seeds(6)) {

      var cluster = on.seeded(seed).legalCluster(24);

      cluster.scramble(cluster.shuffled(cluster.peers()).get(0), cluster.peers());
      cluster.runFor(ofSeconds(20));

      expect(cluster).andToStayUnchangedFor(ofMinutes(6));
    }
  }

  /** The larger cluster runs on several cores. */
  @Tag("slow")
  @ParameterizedTest
  @ValueSource(ints = {20, 140})
  void theSameSeedGivesTheSameTraceAndAnotherSeedDoesNot(int size) {
    var scenario =
        new Scenario(
            Spread.exactly(on.large(size)),
            Start.TREE,
            size == 20 ? Corruption.SCRAMBLE : Corruption.NONE,
            0,
            Spread.exactly(0.2),
            Spread.exactly(0),
            Faults.NONE,
            on.tuning(),
            ofMinutes(2));

    Result first = scenario.run(7, sample -> {});

    assertThat(scenario.run(7, sample -> {})).isEqualTo(first);
    assertThat(scenario.run(8, sample -> {}).trace()).isNotEqualTo(first.trace());
  }

  @Tag("slow")
  @Test
  void corruptingARealPeerUsesNoAddressThatItDidNotKnow() {
    var cluster = on.seeded(1).legalCluster(8);
    var targets = new HashSet<Address>();
    cluster.network().tap((from, to, datagram) -> targets.add(to));

    for (int round = 0; round < 30; round++) {
      cluster
          .peers()
          .forEach(peer -> peer.command(core -> Scrambler.corrupt(core, cluster.random())));
      cluster.runFor(ofMillis(700));
    }

    assertThat(targets)
        .containsExactlyInAnyOrderElementsOf(
            cluster.peers().stream().map(SimPeer::address).toList());
    expect(cluster).toBecomeLegalWithin(ofSeconds(20));
  }

  /**
   * In a short line each reference is a bridge, and corrupt state may have condemned it already.
   */
  @Tag("slow")
  @Test
  void withNoSeedShortLinesHealToo() {
    allHeal(scrambled(Start.LINE, 6, on.tuning(), Faults.NONE), 210);
  }

  @Tag("slow")
  @ParameterizedTest
  @CsvSource({"FLIP, 150", "SCRAMBLE_ALL, 9"})
  void oneFlippedValueOrOneFullTableHeals(Corruption corruption, int runs) {
    allHeal(
        new Scenario(
            new Spread(2, 8),
            Start.SEED,
            corruption,
            0,
            Spread.exactly(0),
            Spread.exactly(0),
            Faults.NONE,
            on.tuning(),
            ofMinutes(2)),
        runs);
  }
}
