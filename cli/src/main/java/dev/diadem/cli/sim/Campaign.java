package dev.diadem.cli.sim;

import dev.diadem.internal.kernel.Env;
import java.io.PrintWriter;
import java.util.List;
import java.util.TreeMap;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.LongFunction;
import java.util.function.Predicate;
import java.util.stream.Stream;

/** Runs a range of seeds on every core, and reports progress about once a second. */
final class Campaign {
  private final long firstSeed;
  private final int seeds;
  private final PrintWriter err;
  private final AtomicLong lastProgress = new AtomicLong(System.nanoTime());

  Campaign(long firstSeed, int seeds, PrintWriter err) {
    this.firstSeed = firstSeed;
    this.seeds = seeds;
    this.err = err;
  }

  /** The results in the order of their seeds. */
  <R> List<R> run(LongFunction<R> oneRun, Predicate<R> hasFailed) {
    var failed = new AtomicInteger();
    var next = new AtomicInteger();
    var results = new ConcurrentHashMap<Integer, R>();
    Runnable worker =
        () -> {
          for (int i = next.getAndIncrement(); i < seeds; i = next.getAndIncrement()) {
            R result = oneRun.apply(firstSeed + i);
            results.put(i, result);
            failed.addAndGet(hasFailed.test(result) ? 1 : 0);
            progress(results.size() + " of " + seeds + " runs, " + failed + " failed");
          }
        };
    Stream.generate(() -> CompletableFuture.runAsync(worker, task -> new Thread(task).start()))
        .limit(Runtime.getRuntime().availableProcessors())
        .toList()
        .forEach(CompletableFuture::join);
    return List.copyOf(new TreeMap<>(results).values());
  }

  void progress(String line) {
    long last = lastProgress.get();
    if (System.nanoTime() - last > Env.SECOND
        && lastProgress.compareAndSet(last, System.nanoTime())) {
      err.println(line);
    }
  }
}
