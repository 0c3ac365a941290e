package dev.diadem.simulator;

import dev.diadem.TopologyType;
import dev.diadem.internal.kernel.Tuning;
import java.util.List;
import java.util.function.Consumer;
import java.util.stream.LongStream;

/** The topology that a test runs on. */
public record Setting(TopologyType topology) {
  /** Their SHA-256 hashes start with the same 8 bytes. */
  public static final List<String> NAMES_WITH_EQUAL_BITS =
      List.of("23de27b15e7f5eee", "63f886829f174da7");

  public Tuning tuning(Consumer<Tuning.Draft> more) {
    return tuning().with(more);
  }

  public Tuning tuning() {
    return Tuning.DEFAULTS.with(draft -> draft.topology = topology);
  }

  public Simulation seeded(long seed) {
    return Simulation.seeded(seed).tuned(tuning());
  }

  /**
   * The seeds of a quick campaign. The default topology gets this many, and the others share as
   * many again. {@code -Dseeds=N} gives N to all.
   */
  public List<Long> seeds(int count) {
    return seeds(count, count / (TopologyType.values().length - 1));
  }

  /** Likewise, with a given number for each of the others. */
  public List<Long> seeds(int count, int forOthers) {
    int share = topology == Tuning.DEFAULTS.topology() ? count : Math.max(1, forOthers);
    return LongStream.rangeClosed(1, Integer.getInteger("seeds", share)).boxed().toList();
  }

  /** A size of cluster that is only slow, and not different, on the other topologies. */
  public int large(int peers) {
    return topology == Tuning.DEFAULTS.topology() ? peers : peers / 3;
  }
}
