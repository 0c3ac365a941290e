package dev.diadem.internal.kernel;

import static java.time.Duration.ofHours;
import static java.time.Duration.ofMillis;

import dev.diadem.internal.identity.BadValue;
import java.time.Duration;
import java.util.SortedMap;
import java.util.TreeMap;

/**
 * The choices that shape the protocol.
 *
 * @param failureTimeout how long after it was last heard a peer is declared failed
 */
public record Tuning(Duration failureTimeout) {
  public static final Tuning DEFAULTS = new Tuning(ofMillis(3500));

  /** Anything shorter leaves too few probes to tell loss from death. */
  public static final Duration MIN_FAILURE_TIMEOUT = ofMillis(500);

  public static Duration checkedTimeout(String what, Duration value, Duration least) {
    if (value.compareTo(least) < 0 || value.compareTo(ofHours(1)) > 0) {
      throw new BadValue("the " + what + " must be between " + least.toMillis() + "ms and 1h");
    }
    return value;
  }

  /** The choices that all peers of a cluster must share, by flag name, without the defaults. */
  public SortedMap<String, String> shared() {
    return new TreeMap<>();
  }
}
