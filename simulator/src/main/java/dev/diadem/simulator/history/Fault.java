package dev.diadem.simulator.history;

import static java.time.Duration.ofHours;
import static java.time.Duration.ofMillis;
import static java.time.Duration.ofSeconds;

import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import java.util.random.RandomGenerator;

/**
 * One entry of a run's schedule. Its victims and details are drawn from its own seed when it
 * strikes, so it means much the same when other faults or peers have been dropped.
 *
 * @param number its place in the whole schedule, from 1
 * @param at nanoseconds from the start of the workload
 * @param length for how many nanoseconds it lasts, or the peer stays down
 */
record Fault(int number, FaultKind kind, long at, long length, long seed) {
  private static final int MOST_FAULTS = 16;

  /**
   * A few kinds at a high rate find more than all kinds at a low one, so each run draws its own
   * few.
   */
  static List<Fault> schedule(Set<FaultKind> allowed, Duration period, RandomGenerator random) {
    var all = List.copyOf(new TreeSet<>(allowed));
    if (all.isEmpty()) {
      return List.of();
    }
    List<FaultKind> kinds =
        random.ints(1 + random.nextInt(6), 0, all.size()).mapToObj(all::get).toList();
    long count = 1 + random.nextLong(Math.max(1, MOST_FAULTS * period.toMillis() / 20_000));
    var times = new ArrayList<Long>();
    for (long time = 0; times.size() < count; times.add(time)) {
      // Half of them strike while the one before is still being handled.
      time =
          times.isEmpty() || random.nextBoolean()
              ? random.nextLong(period.toNanos())
              : time + spread(random, ofMillis(1), ofSeconds(4));
    }
    Collections.sort(times);
    var faults = new ArrayList<Fault>();
    for (long time : times) {
      FaultKind kind = kinds.get(random.nextInt(kinds.size()));
      faults.add(
          new Fault(faults.size() + 1, kind, time, lengthOf(kind, random), random.nextLong()));
    }
    return faults;
  }

  private static long lengthOf(FaultKind kind, RandomGenerator random) {
    return switch (kind) {
      case JOIN, LEAVE, CRASH, DRIFT -> 0;
      case RESTART, MOVE -> spread(random, ofMillis(10), ofSeconds(15));
      case LOSS, DUPLICATION, DELAY, FLAP, CUT, SIZE, BANDWIDTH ->
          spread(random, ofSeconds(2), ofSeconds(30));
      case PAUSE, SPLIT -> {
        // Most are near the failure timeout, where the races are. Hours take long to simulate.
        int odds = random.nextInt(1000);
        yield odds < 200
            ? spread(random, ofMillis(1), ofSeconds(2))
            : odds < 920
                ? spread(random, ofSeconds(2), ofSeconds(20))
                : odds < 996
                    ? spread(random, ofSeconds(20), ofSeconds(150))
                    : spread(random, ofSeconds(150), ofHours(3));
      }
    };
  }

  /** Nanoseconds, with the same chance for each order of magnitude. */
  static long spread(RandomGenerator random, Duration least, Duration most) {
    return (long)
        StrictMath.exp(
            random.nextDouble(
                StrictMath.log((double) least.toNanos()), StrictMath.log((double) most.toNanos())));
  }

  long end() {
    return at + length;
  }
}
