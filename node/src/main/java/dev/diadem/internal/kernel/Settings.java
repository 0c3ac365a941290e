package dev.diadem.internal.kernel;

import static java.time.Duration.ofMillis;

import dev.diadem.internal.identity.Address;
import dev.diadem.internal.identity.Name;
import java.time.Duration;
import java.util.Map;
import java.util.SortedMap;
import java.util.TreeMap;

/**
 * The configuration that the core reads.
 *
 * @param failureTimeout how long after it was last heard a peer is declared failed
 */
public record Settings(
    Name name, Address address, int httpPort, Map<String, String> tags, Duration failureTimeout) {
  public static final Duration DEFAULT_FAILURE_TIMEOUT = ofMillis(3500);

  /** Beats are a second apart, so anything shorter would leave no time to probe. */
  public static final Duration MIN_FAILURE_TIMEOUT = ofMillis(500);

  public static Settings defaults(Name name, Address address) {
    return new Settings(name, address, 0, Map.of(), DEFAULT_FAILURE_TIMEOUT);
  }

  /** The settings that all peers of a cluster must share, by flag name, without the defaults. */
  public SortedMap<String, String> shared() {
    return new TreeMap<>();
  }
}
