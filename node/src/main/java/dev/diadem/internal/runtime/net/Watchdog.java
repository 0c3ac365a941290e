package dev.diadem.internal.runtime.net;

import dev.diadem.DiademException;
import dev.diadem.DiademException.Reason;
import dev.diadem.internal.log.QueuedLog;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.FutureTask;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;

/**
 * Gives up on a protocol thread that has met an error of the JVM or that hangs, and frees whoever
 * waits for it. It counts its own checks and reads no clock, so that a pause of the whole process,
 * however long, is one check.
 */
final class Watchdog implements AutoCloseable {
  private static final QueuedLog LOG = new QueuedLog("dev.diadem.Peer");

  private static final int CHECK_SECONDS = 3;

  /** The thread runs at least once a second, but on a starved host one step can take several. */
  private static final int MOST_MISSED = 5;

  private final CompletableFuture<DiademException> failure = new CompletableFuture<>();
  private final CountDownLatch closed = new CountDownLatch(1);
  private final Set<FutureTask<?>> awaited = ConcurrentHashMap.newKeySet();
  private final AtomicBoolean progressed = new AtomicBoolean();

  /** Begins to watch the calling thread. */
  void start() {
    Thread watched = Thread.currentThread();
    var thread = new Thread(() -> watch(watched), "diadem-watchdog");
    thread.setDaemon(true);
    thread.start();
  }

  void noteProgress() {
    progressed.lazySet(true);
  }

  private void watch(Thread watched) {
    try {
      for (int missed = 0; missed < MOST_MISSED; ) {
        if (closed.await(CHECK_SECONDS, TimeUnit.SECONDS)) {
          return;
        }
        missed = progressed.getAndSet(false) ? 0 : missed + 1;
      }
    } catch (InterruptedException e) {
      // The application is ending its threads.
      return;
    }
    var place = new IllegalStateException("The protocol thread is here");
    place.setStackTrace(watched.getStackTrace());
    fail("hangs, and has done nothing for " + MOST_MISSED * CHECK_SECONDS + "s", place);
    watched.interrupt();
  }

  void died(Throwable error) {
    fail("died of " + error, error);
  }

  private synchronized void fail(String how, Throwable trace) {
    if (!hasFailed()) {
      var cause = new DiademException(Reason.CLOSED, "the protocol thread " + how);
      cause.addSuppressed(trace);
      try {
        LOG.error("Stopping, because the protocol thread is lost", trace);
      } finally {
        failure.complete(cause);
        awaited.forEach(task -> task.cancel(false));
      }
    }
  }

  boolean hasFailed() {
    return failure.isDone();
  }

  CompletableFuture<DiademException> failure() {
    return failure;
  }

  /** Waits for a task of the watched thread, which is cancelled if that thread is lost. */
  <T> T await(FutureTask<T> task) throws ExecutionException, InterruptedException {
    awaited.add(task);
    try {
      if (hasFailed()) {
        task.cancel(false);
      }
      return task.get();
    } finally {
      awaited.remove(task);
    }
  }

  @Override
  public void close() {
    closed.countDown();
  }
}
