package dev.diadem.simulator;

import dev.diadem.internal.kernel.Tuning;
import java.time.Duration;
import java.util.function.Consumer;
import java.util.random.RandomGenerator;

/**
 * One kind of run: how it starts and what goes wrong. With a seed it is exactly one run.
 *
 * @param crash the share of peers whose hosts are lost once the overlay has formed
 * @param cut the share of all pairs that are cut for good
 * @param limit the simulated time after which a run that is not legal has failed
 */
public record Scenario(
    Spread peers,
    Start start,
    Corruption corruption,
    double crash,
    Spread loss,
    Spread cut,
    Faults faults,
    Tuning tuning,
    Duration limit) {

  /** What the peers know at the start. Only {@code SEED} gives them a seed. */
  public enum Start {
    LINE,
    STAR,
    TREE,
    RANDOM,
    SEED,
    /** Two legal overlays with interleaved names, and one reference between them. */
    HALVES
  }

  /** A value, or a range from which each run draws its own. */
  public record Spread(double least, double most) {
    public static Spread exactly(double value) {
      return new Spread(value, value);
    }

    public double uniform(RandomGenerator random) {
      return least + (most - least) * random.nextDouble();
    }

    /**
     * A whole number with a density of n^-1.5. Small clusters have the corner cases and are cheap,
     * so most runs are small and the time is still spent mostly on large ones.
     */
    public int mostlySmall(RandomGenerator random) {
      double drawn = new Spread(Math.pow(most + 1, -0.5), Math.pow(least, -0.5)).uniform(random);
      return (int) Math.max(least, Math.min(most, Math.pow(drawn, -2)));
    }
  }

  public Result run(long seed, Consumer<Result.Sample> progress) {
    return new Trial(this, seed, progress).run();
  }
}
