package dev.diadem.simulator.history;

import static java.time.Duration.ofMinutes;
import static org.assertj.core.api.Assertions.assertThat;

import dev.diadem.internal.kernel.Tuning;
import dev.diadem.simulator.Faults;
import dev.diadem.simulator.Simulation;
import java.util.SplittableRandom;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

class RecoveryTimeTest {
  /** Even a join can make a hand-over expire, if it has to find relays first. */
  @ParameterizedTest
  @EnumSource(FaultKind.class)
  void theTimeToRecoverCountsFromTheLatestFaultOfAnyKind(FaultKind kind) {
    Simulation cluster = Simulation.seeded(1);
    var story = new Story(cluster.scheduler());
    var truth = new Truth(cluster, story);
    var injector =
        new FaultInjector(
            cluster,
            truth,
            new PairConditions(Faults.NONE, 1),
            new PairFaults(cluster, story, 0),
            story,
            Tuning.DEFAULTS,
            name -> name);
    injector.startPeers(4, new SplittableRandom(1));
    cluster.runFor(ofMinutes(1));
    assertThat(truth.sinceLastFault()).isPositive();

    injector.inflict(new Fault(1, kind, 0, 1_000_000, 1));

    assertThat(truth.sinceLastFault()).isZero();
  }
}
