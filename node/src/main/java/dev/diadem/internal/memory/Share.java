package dev.diadem.internal.memory;

import java.util.concurrent.atomic.AtomicLong;

/**
 * What one holder has of the budget, for those of which a peer has only one or two. Each may have a
 * little however full the budget is, so that a peer always answers an operator.
 */
public final class Share {
  private static final long RESERVE = 128 << 10;

  private final HeapBudget budget;
  private final AtomicLong held = new AtomicLong();

  public Share(HeapBudget budget) {
    this.budget = budget;
  }

  public long held() {
    return held.get();
  }

  /** Takes memory for new work, if the budget admits that. */
  public boolean tryTake(long bytes) {
    boolean room = bytes == 0 || held() + bytes <= RESERVE || budget.admits(held(), bytes);
    add(room ? bytes : 0);
    return room;
  }

  /** Likewise for work that is under way. One piece of it always has room. */
  public boolean tryTakeMore(long bytes) {
    boolean room = held() <= RESERVE || budget.admitsMore(held(), bytes);
    add(room ? bytes : 0);
    return room;
  }

  public void release(long bytes) {
    add(-bytes);
  }

  private void add(long bytes) {
    held.addAndGet(bytes);
    budget.add(bytes);
  }
}
