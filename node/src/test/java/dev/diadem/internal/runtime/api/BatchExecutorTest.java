package dev.diadem.internal.runtime.api;

import static java.time.Duration.ofSeconds;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import java.util.Collections;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executors;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.locks.LockSupport;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

class BatchExecutorTest {
  private final ThreadPoolExecutor pool = (ThreadPoolExecutor) Executors.newCachedThreadPool();
  private final BatchExecutor executor = new BatchExecutor(pool);

  @AfterEach
  void stop() {
    pool.shutdownNow();
  }

  @Test
  void tasksThatWaitForALaterOneDoNotKeepItFromRunning() {
    var last = new CompletableFuture<Boolean>();
    var waiters =
        IntStream.range(0, 20)
            .mapToObj(i -> CompletableFuture.supplyAsync(last::join, executor))
            .toArray(CompletableFuture<?>[]::new);

    executor.execute(() -> last.complete(true));

    assertThat(CompletableFuture.allOf(waiters)).succeedsWithin(ofSeconds(10));
  }

  @Test
  void theyStillRunOnceThePoolHasShutDown() {
    pool.shutdown();

    tasksThatWaitForALaterOneDoNotKeepItFromRunning();
  }

  @Test
  void oneTasksInterruptDoesNotReachTheNext() {
    var interrupted = new CompletableFuture<Boolean>();

    executor.executeAll(
        List.<Runnable>of(
            () -> Thread.currentThread().interrupt(),
            () -> interrupted.complete(Thread.currentThread().isInterrupted())));

    assertThat(interrupted).succeedsWithin(ofSeconds(10)).isEqualTo(false);
  }

  @Test
  void tasksThatEachBlockBrieflyDoNotAllWaitForEachOther() {
    var running = new AtomicInteger();
    var most = new AtomicInteger();
    var done = new AtomicInteger();
    Runnable task =
        () -> {
          most.accumulateAndGet(running.incrementAndGet(), Math::max);
          LockSupport.parkNanos(20_000_000);
          running.decrementAndGet();
          done.incrementAndGet();
        };

    executor.executeAll(Collections.nCopies(1000, task));

    await().until(() -> done.get() == 1000);
    assertThat(most).hasValueGreaterThan(24);
  }

  @Test
  void eachTaskOfManyThreadsRunsOnceAndThenNoThreadIsBusy() {
    var runs = new AtomicInteger();

    IntStream.range(0, 200_000)
        .parallel()
        .forEach(i -> executor.execute(() -> runs.addAndGet(i % 2 + 1)));

    await().until(() -> pool.getActiveCount() == 0 && runs.get() >= 300_000);
    assertThat(runs).hasValue(300_000);
  }
}
