package dev.diadem;

import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * One peer's result of a local algorithm.
 *
 * @param state what the algorithm describes, as the values of a JSON object
 * @param stable whether no result within reach has changed for 64 rounds, or on the message
 *     schedule whether this one has not for 5 seconds
 */
public record AlgorithmResult(Map<String, @Nullable Object> state, boolean stable) {
  /** Copies the state. */
  public AlgorithmResult {
    state = Collections.unmodifiableMap(new LinkedHashMap<>(state));
  }
}
