package dev.diadem.internal.memory;

import dev.diadem.internal.kernel.MemoryBudget;
import java.util.concurrent.atomic.AtomicLong;

/**
 * The budget that all threads and peers of a process share. Asking and taking are two steps, so
 * threads that race can each go one message past a share.
 */
public final class HeapBudget implements MemoryBudget {
  /** With less, a payload of 1 MiB could not be sent while one reader is stalled. */
  private static final long SMALLEST = 8 << 20;

  /**
   * A quarter of the heap. The rest is for tables, for copies on their way through a step, and for
   * the collector, which in G1's case may round a large payload up to twice its size.
   */
  public static final HeapBudget OF_PROCESS =
      new HeapBudget(Math.max(SMALLEST, Runtime.getRuntime().maxMemory() / 4));

  private final long limit;
  private final AtomicLong held = new AtomicLong();

  public HeapBudget(long limit) {
    this.limit = limit;
  }

  public long limit() {
    return limit;
  }

  public long held() {
    return held.get();
  }

  /** A negative number gives memory back. */
  public void add(long bytes) {
    held.addAndGet(bytes);
  }

  @Override
  public long free() {
    return limit - held();
  }
}
