package dev.diadem.internal.services.algorithms;

import dev.diadem.algorithm.Algorithm;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Runs one algorithm at this peer. */
public interface Schedule {
  /**
   * What users see after a step.
   *
   * @param description may be asked on any thread, and may throw anything
   * @param refusal why the algorithm takes no steps, if it does not
   */
  record Result(
      Object state, Supplier<Object> description, boolean stable, @Nullable String refusal) {}

  Algorithm<?> algorithm();

  Result result();

  /** Takes a step if one is due. */
  void advance();
}
