package dev.diadem.simulator.history;

import static java.time.Duration.ofMinutes;
import static java.time.Duration.ofSeconds;

import dev.diadem.internal.kernel.Tuning;
import dev.diadem.simulator.Corruption;
import dev.diadem.simulator.Faults;
import dev.diadem.simulator.Scenario;
import java.util.EnumSet;
import java.util.List;
import java.util.Set;
import java.util.stream.LongStream;

/** Checked runs as {@code diadem sim --faults} makes them by default. */
public final class Histories {
  private Histories() {}

  /** Scrambled at the start, with a fifth of all pairs cut for good. */
  static HistoryScenario withCutPairs(Tuning tuning) {
    return new HistoryScenario(
        new Scenario.Spread(4, 12),
        EnumSet.allOf(FaultKind.class),
        null,
        5,
        ofSeconds(20),
        Faults.NONE,
        Scenario.Spread.exactly(0),
        Scenario.Spread.exactly(0.2),
        Corruption.SCRAMBLE,
        tuning,
        ofMinutes(2));
  }

  static HistoryScenario scenario(Tuning tuning, Set<FaultKind> faults, int mostPeers) {
    return new HistoryScenario(
        new Scenario.Spread(2, mostPeers),
        faults,
        null,
        5,
        ofSeconds(20),
        Faults.NONE,
        Scenario.Spread.exactly(0),
        Scenario.Spread.exactly(0),
        Corruption.NONE,
        tuning,
        ofMinutes(2));
  }

  /**
   * The first violation of this guarantee in mixed runs, shrunk. One bug may break several. It
   * takes and gives only what two class loaders share.
   */
  public static List<String> firstViolation(String guarantee) {
    return firstViolation(guarantee, EnumSet.allOf(FaultKind.class));
  }

  /** Likewise for a bug that shows only when the leader is cut off, which few mixed runs do. */
  public static List<String> firstViolationUnderSplits(String guarantee) {
    return firstViolation(guarantee, EnumSet.of(FaultKind.SPLIT, FaultKind.FLAP));
  }

  private static List<String> firstViolation(String guarantee, Set<FaultKind> faults) {
    HistoryScenario scenario = scenario(Tuning.DEFAULTS, faults, 8);
    return LongStream.rangeClosed(1, 200)
        .mapToObj(scenario::run)
        .filter(result -> String.valueOf(result.violation()).startsWith(guarantee + ":"))
        .findFirst()
        .map(
            failed -> {
              HistoryResult shrunk = Shrinker.shrink(scenario, failed);
              HistoryResult replayed =
                  scenario.reducedTo(shrunk.peers(), shrunk.faults()).run(shrunk.seed());
              return List.of(
                  shrunk.violation().toString(),
                  replayed.equals(shrunk) ? "replays" : "does not replay",
                  shrunk.faults().size() + " faults");
            })
        .orElse(List.of());
  }

  /** Likewise for scrambled runs. */
  public static List<String> firstFailureToHeal(String start) {
    var scenario =
        new Scenario(
            new Scenario.Spread(2, 6),
            Scenario.Start.SEED,
            Corruption.SCRAMBLE,
            0,
            Scenario.Spread.exactly(0),
            Scenario.Spread.exactly(0),
            Faults.NONE,
            Tuning.DEFAULTS,
            ofSeconds(40));
    return LongStream.rangeClosed(1, 200)
        .mapToObj(seed -> scenario.run(seed, sample -> {}).failure())
        .filter(failure -> failure != null && failure.startsWith(start))
        .limit(1)
        .toList();
  }
}
