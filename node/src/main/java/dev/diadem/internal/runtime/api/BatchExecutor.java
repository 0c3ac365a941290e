package dev.diadem.internal.runtime.api;

import dev.diadem.internal.runtime.net.Polling;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.Executor;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicReference;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;

/**
 * Runs short tasks one after another on one thread of a pool, which saves waking a thread for each.
 * A task may still block: its thread is then left to it, and another takes over the queue. For as
 * long as the queue stays slow, the threads that are added double each millisecond.
 */
final class BatchExecutor implements Executor {
  /** Tasks that hold up others are noticed after one to two of these. */
  private static final long CHECK_NANOS = TimeUnit.MILLISECONDS.toNanos(1);

  private static final int IDLE_CHECKS = 50;

  /** With fewer between two checks, the tasks are not short. */
  private static final int FEWEST_TASKS = 20;

  private static final int MOST_ADDED = 64;

  private final Executor pool;
  private final Polling polling = new Polling();
  private final Queue<Runnable> tasks = new ConcurrentLinkedQueue<>();
  private final AtomicReference<@Nullable Worker> current = new AtomicReference<>();
  private final AtomicInteger begun = new AtomicInteger();
  private final AtomicBoolean watching = new AtomicBoolean();

  /** The pool must start a thread for each task that finds none idle. */
  BatchExecutor(Executor pool) {
    this.pool = pool;
  }

  @Override
  public void execute(Runnable task) {
    executeAll(List.of(task));
  }

  /** The thread is woken only once all are queued, since it may take the caller's core. */
  void executeAll(List<? extends Runnable> batch) {
    tasks.addAll(batch);
    if (!startWorker() || batch.size() > 1) {
      startWatching();
    }
  }

  private boolean startWorker() {
    return current.get() == null && replace(null);
  }

  private boolean replace(@Nullable Worker old) {
    var worker = new Worker();
    boolean replaced = current.compareAndSet(old, worker);
    if (replaced) {
      start(worker);
    }
    return replaced;
  }

  /** The last results of a peer come while its pool shuts down. */
  private void start(Runnable work) {
    try {
      pool.execute(work);
    } catch (RejectedExecutionException e) {
      var thread = new Thread(work, "diadem-callback");
      thread.setDaemon(true);
      thread.start();
    }
  }

  private void startWatching() {
    if (!watching.get() && watching.compareAndSet(false, true)) {
      start(this::watch);
    }
  }

  private void watch() {
    boolean waited = false;
    int helpers = 0;
    for (int idle = 0; idle < IDLE_CHECKS; ) {
      int before = begun.get();
      var unused = Thread.interrupted();
      LockSupport.parkNanos(CHECK_NANOS);
      boolean waiting = !tasks.isEmpty();
      if (waited && waiting && begun.get() - before < FEWEST_TASKS + 2 * helpers) {
        replace(current.get());
        for (int i = 0; i < helpers && !tasks.isEmpty(); i++) {
          start(() -> runWhile(() -> true));
        }
        helpers = Math.min(2 * helpers + 1, MOST_ADDED);
      } else {
        helpers = 0;
      }
      idle = waiting ? 0 : idle + 1;
      waited = waiting;
    }
    watching.set(false);
    if (!tasks.isEmpty()) {
      startWatching();
    }
  }

  private void runWhile(BooleanSupplier condition) {
    Runnable task;
    while (condition.getAsBoolean() && (task = tasks.poll()) != null) {
      begun.incrementAndGet();
      var unused = Thread.interrupted();
      task.run();
    }
  }

  private final class Worker implements Runnable {
    private void runBatch() {
      polling.onWork();
      int before = begun.get();
      runWhile(() -> equals(current.get()));
      if (begun.get() - before > 1) {
        polling.onBatch();
      }
    }

    private boolean awaitTask() {
      while (equals(current.get()) && polling.pause()) {
        if (!tasks.isEmpty()) {
          return true;
        }
      }
      return false;
    }

    @Override
    public void run() {
      try {
        do {
          runBatch();
        } while (awaitTask());
      } finally {
        if (current.compareAndSet(this, null) && !tasks.isEmpty() && !startWorker()) {
          startWatching();
        }
      }
    }
  }
}
