package dev.diadem.internal.identity;

import java.time.Duration;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * Durations as people write them: {@code 500ms}, {@code 3.5s}, {@code 1m}, {@code 2h}, {@code 7d}.
 */
public final class Durations {
  private static final Pattern FORM = Pattern.compile("(\\d{1,16}(?:\\.\\d{1,6})?) ?(ms|s|m|h|d)");

  /** Two of these still add up to a number of nanoseconds. */
  private static final Duration TOO_LONG = Duration.ofHours(1_000_000);

  private Durations() {}

  public static Duration parse(String text) {
    Matcher form = FORM.matcher(text.strip());
    if (!form.matches()) {
      throw new BadValue("'" + text + "' is not a duration such as 500ms, 3.5s or 1m");
    }
    long unitMillis =
        switch (form.group(2)) {
          case "ms" -> 1;
          case "s" -> 1000;
          case "m" -> 60_000;
          case "h" -> 3_600_000;
          default -> 86_400_000;
        };
    double nanos = Double.parseDouble(form.group(1)) * (double) unitMillis * 1e6;
    if (nanos >= (double) TOO_LONG.toNanos()) {
      throw new BadValue("'" + text + "' is not a duration of less than a million hours");
    }
    return Duration.ofNanos(Math.round(nanos));
  }

  /** The form that {@link #parse} reads, to the millisecond. */
  public static String format(Duration duration) {
    long millis = duration.toMillis();
    return millis % 1000 == 0 ? millis / 1000 + "s" : millis + "ms";
  }
}
