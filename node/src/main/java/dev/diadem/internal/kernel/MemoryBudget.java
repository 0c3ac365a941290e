package dev.diadem.internal.kernel;

/**
 * The memory that all queues and buffers share. A holder's share is no fixed size but a part of
 * what is free, so one that never lets go leaves most of it to the others, and so does a second.
 */
public interface MemoryBudget {
  /** The bytes that nobody holds. It may be negative. */
  long free();

  /** For new work: its holder may have half as much as stays free, which is a third at most. */
  default boolean admits(long held, long bytes) {
    return 2 * (held + bytes) <= free() - bytes;
  }

  /**
   * For work that is under way, and frees memory by ending: its holder may have as much as stays
   * free. So new work cannot keep it waiting.
   */
  default boolean admitsMore(long held, long bytes) {
    return held <= free() - bytes;
  }
}
