package dev.diadem.simulator.history;

import static java.time.Duration.ofMillis;
import static java.time.Duration.ofSeconds;
import static org.assertj.core.api.Assertions.assertThat;

import dev.diadem.internal.kernel.Env;
import dev.diadem.internal.kernel.Tuning;
import dev.diadem.simulator.Simulation;
import java.util.Set;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** Peers that have been apart count as one cluster once a broadcast has had time to reach all. */
class ReunionTest {
  private final Simulation cluster =
      Simulation.seeded(1)
          .tuned(Tuning.DEFAULTS.with(draft -> draft.failureTimeout = ofSeconds(20)));
  private final Truth truth = new Truth(cluster, new Story(cluster.scheduler()));

  @BeforeEach
  void endASeparation() {
    var seed = cluster.start("a");
    cluster.start("b", seed);
    cluster.start("c", seed);
    cluster.runFor(ofSeconds(10));
    truth.separate();
  }

  private boolean areReunitedAfter(int millis) {
    for (int passed = 0; passed < millis; passed += 250) {
      cluster.runFor(ofMillis(250));
      truth.poll();
    }
    return !truth.separatedSince(truth.now());
  }

  @Test
  void aWholeClusterNeedsTwoAndAHalfSeconds() {
    assertThat(areReunitedAfter(2250)).isFalse();
    assertThat(areReunitedAfter(250)).isTrue();
  }

  @Test
  void aSplitThatIsTooShortForAVerdictDoesNotCount() {
    var side = Set.of(cluster.peers().get(1).address());
    truth.cut(side);
    assertThat(areReunitedAfter(2750)).isFalse();
    truth.heal(side);
    assertThat(areReunitedAfter(2250)).isFalse();
    assertThat(areReunitedAfter(250)).isTrue();
  }

  @Test
  void norDoesSuchAPause() {
    truth.pause(cluster.peers().get(1), 2800 * Env.MILLISECOND);
    assertThat(areReunitedAfter(5000)).isFalse();
    assertThat(areReunitedAfter(250)).isTrue();
  }
}
