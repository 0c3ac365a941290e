package dev.diadem.internal.kernel;

/** A part of the core. Each step runs the timers from the bottom up and then flushes downward. */
public interface Layer {
  /**
   * Acts on due timers. Runs whenever any timer of the core is due, so it must be cheap when its
   * own are not, and it must call {@link Deadline#wakeWhenDue} on each timer that it is waiting
   * for.
   */
  default void tick() {}

  /**
   * Runs about once a second, before a tick: expires entries, and recomputes what may be corrupt.
   */
  default void housekeep() {}

  /** Reacts once to everything that changed during this step. */
  default void flush() {}
}
