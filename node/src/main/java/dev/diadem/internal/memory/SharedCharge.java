package dev.diadem.internal.memory;

import java.util.concurrent.atomic.AtomicInteger;

/** Charges a budget once for one object, for as long as anybody holds it. */
public final class SharedCharge {
  private final HeapBudget budget;
  private final long bytes;
  private final AtomicInteger holders = new AtomicInteger();

  public SharedCharge(HeapBudget budget, long bytes) {
    this.budget = budget;
    this.bytes = bytes;
  }

  public long bytes() {
    return bytes;
  }

  public void retain() {
    if (holders.getAndIncrement() == 0) {
      budget.add(bytes);
    }
  }

  public void release() {
    if (holders.decrementAndGet() == 0) {
      budget.add(-bytes);
    }
  }
}
