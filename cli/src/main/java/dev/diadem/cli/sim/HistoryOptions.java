package dev.diadem.cli.sim;

import static java.time.Duration.ofHours;
import static java.time.Duration.ofSeconds;

import dev.diadem.internal.identity.BadValue;
import dev.diadem.internal.identity.Text;
import dev.diadem.simulator.Scenario;
import dev.diadem.simulator.history.FaultKind;
import dev.diadem.simulator.history.HistoryScenario;
import java.time.Duration;
import java.util.EnumSet;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.SortedSet;
import java.util.TreeSet;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The flags that turn a run into one for the history checker. */
final class HistoryOptions {
  private static final double DEFAULT_RATE = 5;

  @Option(
      names = "--faults",
      paramLabel = "KIND,...",
      description =
          "Check every answer under these: mixed (all), or some of join, leave, crash, restart, move, pause, split, flap, loss, duplication, delay, drift, cut, size and bandwidth.")
  @Nullable String faults;

  @Option(
      names = "--workload",
      paramLabel = "N",
      description = "Check every answer of this many calls a second. Default with --faults: 5.")
  @Nullable Double workload;

  @Option(
      names = "--duration",
      paramLabel = "TIME",
      description = "For how long calls and new faults come. Default: 20s.")
  Duration duration = ofSeconds(20);

  @Option(
      names = "--only-faults",
      paramLabel = "N,...",
      description = "Keep only these entries of the schedule, or none, as a replay command does.")
  @Nullable String only;

  @Option(
      names = "--max-excused",
      paramLabel = "SHARE",
      description =
          "Fail if more of the ranges, broadcasts and queries, or of the finds, than this had to be excused. Default: 5%%.")
  String maxExcused = "5%";

  boolean given() {
    return faults != null || workload != null;
  }

  HistoryScenario scenario(Scenario base) {
    double rate = workload == null ? DEFAULT_RATE : workload;
    if (!(rate >= 0 && rate <= 1000)) {
      throw new BadValue("--workload is 0 to 1000 calls a second");
    }
    if (duration.compareTo(ofSeconds(1)) < 0 || duration.compareTo(ofHours(1)) > 0) {
      throw new BadValue("--duration is between 1s and 1h");
    }
    return new HistoryScenario(
        base.peers(),
        kinds(),
        numbers(),
        rate,
        duration,
        base.faults(),
        base.loss(),
        base.cut(),
        base.corruption(),
        base.tuning(),
        base.limit());
  }

  private Set<FaultKind> kinds() {
    var kinds = EnumSet.noneOf(FaultKind.class);
    for (String word :
        faults == null
            ? new String[0]
            : faults.toLowerCase(Locale.ROOT).strip().split(" *, *", -1)) {
      List<FaultKind> meant =
          Stream.of(FaultKind.values())
              .filter(kind -> word.equals("mixed") || word.equals(Text.word(kind)))
              .toList();
      if (meant.isEmpty()) {
        throw new BadValue(
            "--faults: '"
                + word
                + "' is none of mixed, "
                + Stream.of(FaultKind.values()).map(Text::word).collect(Collectors.joining(", ")));
      }
      kinds.addAll(meant);
    }
    return kinds;
  }

  private @Nullable SortedSet<Integer> numbers() {
    if (only == null) {
      return null;
    }
    if (!only.matches("none|\\d{1,6}(,\\d{1,6}){0,9999}")) {
      throw new BadValue("--only-faults: '" + only + "' is neither none nor a list such as 1,4");
    }
    return Stream.of(only.split(",", -1))
        .filter(word -> !word.equals("none"))
        .map(Integer::valueOf)
        .collect(Collectors.toCollection(TreeSet::new));
  }
}
