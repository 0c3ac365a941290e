package dev.diadem.internal.runtime.net;

import dev.diadem.internal.memory.HeapBudget;

/** What one core has charged to the budget of its process. */
final class CoreCharge implements AutoCloseable {
  private final HeapBudget budget;
  private volatile long charged;
  private boolean closed;

  CoreCharge(HeapBudget budget) {
    this.budget = budget;
  }

  long limit() {
    return budget.limit();
  }

  long heldElsewhere() {
    return budget.held() - charged;
  }

  synchronized void set(long bytes) {
    if (!closed && bytes != charged) {
      budget.add(bytes - charged);
      charged = bytes;
    }
  }

  @Override
  public synchronized void close() {
    set(0);
    closed = true;
  }
}
