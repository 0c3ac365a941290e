package dev.diadem.bench;

import java.time.Duration;
import java.util.List;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import org.HdrHistogram.ConcurrentHistogram;

/** One caller that keeps a number of calls in flight. */
record CallLoad(Call call, int bytes, int inFlight) {
  /** Sends go to the other members in turn. */
  enum Call {
    SEND,
    BROADCAST
  }

  /** Only calls that succeeded count toward the rate and the latencies. */
  record Result(double perSecond, double medianMicros, double slowMicros, long failed) {
    static Result parse(List<String> words) {
      return new Result(
          Double.parseDouble(words.get(0)),
          Double.parseDouble(words.get(1)),
          Double.parseDouble(words.get(2)),
          Long.parseLong(words.get(3)));
    }

    Result withMoreFailed(long more) {
      return new Result(perSecond, medianMicros, slowMicros, failed + more);
    }

    @Override
    public String toString() {
      return perSecond + " " + medianMicros + " " + slowMicros + " " + failed;
    }
  }

  /** The opposite of {@link #toString}. */
  static CallLoad parse(String text) {
    String[] parts = text.split(":", -1);
    return new CallLoad(
        Call.valueOf(parts[0]), Integer.parseInt(parts[1]), Integer.parseInt(parts[2]));
  }

  /** Begins calls for this long, and then waits for the last. */
  Result run(CallMember caller, Duration time) throws InterruptedException {
    var payload = new byte[bytes];
    var slots = new Semaphore(inFlight);
    var latencies = new ConcurrentHistogram(Duration.ofMinutes(10).toNanos(), 2);
    var failed = new AtomicLong();
    long began = System.nanoTime();
    for (long count = 0; System.nanoTime() - began < time.toNanos(); count++) {
      acquire(slots, 1);
      long start = System.nanoTime();
      int to = 1 + (int) (count % (CallMember.MEMBERS - 1));
      var unused =
          (call == Call.SEND ? caller.send(to, payload) : caller.broadcast(payload))
              .whenComplete(
                  (result, error) -> {
                    if (error == null) {
                      latencies.recordValue(System.nanoTime() - start);
                    } else if (failed.getAndIncrement() == 0) {
                      System.err.println(this + " failed: " + error);
                    }
                    slots.release();
                  });
    }
    acquire(slots, inFlight);
    return new Result(
        (double) latencies.getTotalCount() * 1e9 / (double) (System.nanoTime() - began),
        (double) latencies.getValueAtPercentile(50) / 1e3,
        (double) latencies.getValueAtPercentile(99) / 1e3,
        failed.get());
  }

  private void acquire(Semaphore slots, int count) throws InterruptedException {
    if (!slots.tryAcquire(count, 2, TimeUnit.MINUTES)) {
      throw new IllegalStateException("a call of " + this + " never ended");
    }
  }

  @Override
  public String toString() {
    return call + ":" + bytes + ":" + inFlight;
  }
}
