package dev.diadem.simulator.history;

import dev.diadem.internal.kernel.Env;
import dev.diadem.simulator.Scheduler;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import org.jspecify.annotations.Nullable;

/** What happened in a run, for a person to read, and the first violation. */
final class Story {
  private final Scheduler scheduler;
  private final List<String> lines = new ArrayList<>();
  private long start;
  private HistoryResult.@Nullable Violation violation;

  Story(Scheduler scheduler) {
    this.scheduler = scheduler;
  }

  /** Times count from now. */
  void begin(String what) {
    start = scheduler.now();
    if (violation == null) {
      lines.clear();
    }
    tell(what);
  }

  String time(long nanos) {
    return String.format(Locale.ROOT, "%.3fs", (double) (nanos - start) / Env.SECOND);
  }

  void tell(String what) {
    if (violation == null) {
      lines.add(time(scheduler.now()) + " " + what);
    }
  }

  void violate(Guarantee guarantee, String detail) {
    if (violation == null) {
      tell(detail);
      violation = new HistoryResult.Violation(guarantee, detail);
    }
  }

  HistoryResult.@Nullable Violation violation() {
    return violation;
  }

  List<String> lines() {
    return List.copyOf(lines);
  }
}
