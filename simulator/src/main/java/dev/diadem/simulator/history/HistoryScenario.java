package dev.diadem.simulator.history;

import dev.diadem.internal.kernel.Tuning;
import dev.diadem.simulator.Corruption;
import dev.diadem.simulator.Faults;
import dev.diadem.simulator.Scenario;
import java.time.Duration;
import java.util.Collection;
import java.util.Set;
import java.util.SortedSet;
import java.util.TreeSet;
import org.jspecify.annotations.Nullable;

/**
 * One kind of checked run. With a seed it is exactly one run.
 *
 * @param network what each pair's own delay is drawn from, and the faults that all pairs have
 *     throughout
 * @param loss the share that all pairs lose while the workload runs, besides what faults add
 * @param cut the share of all pairs that are cut for good
 * @param corruption whether the cluster has to heal from a scramble before the first call
 * @param only the numbers of the faults to keep from the schedule, or null for all
 * @param period for how long new faults strike
 * @param limit the time after the last fault by which the cluster must be legal
 */
public record HistoryScenario(
    Scenario.Spread peers,
    Set<FaultKind> faults,
    @Nullable SortedSet<Integer> only,
    double callsPerSecond,
    Duration period,
    Faults network,
    Scenario.Spread loss,
    Scenario.Spread cut,
    Corruption corruption,
    Tuning tuning,
    Duration limit) {
  public HistoryResult run(long seed) {
    return new HistoryRun(this, seed).run();
  }

  /** The same run with no other faults than these, and so many peers at the start. */
  public HistoryScenario reducedTo(int size, Collection<Integer> numbers) {
    return new HistoryScenario(
        Scenario.Spread.exactly(size),
        faults,
        new TreeSet<>(numbers),
        callsPerSecond,
        period,
        network,
        loss,
        cut,
        corruption,
        tuning,
        limit);
  }
}
