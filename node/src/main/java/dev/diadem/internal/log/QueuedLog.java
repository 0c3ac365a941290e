package dev.diadem.internal.log;

import io.netty.util.concurrent.DefaultThreadFactory;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.BooleanSupplier;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * A logger whose callers never wait. A backend may block on a full pipe or a dead disk, so one
 * thread feeds it for the whole process, and lines that find its queue full are dropped and
 * counted. Arguments are formatted later, and must not change.
 */
public final class QueuedLog {
  public static final int MAX_LINES = 8192;

  private static final AtomicLong DROPPED = new AtomicLong();
  private static final AtomicLong UNREPORTED = new AtomicLong();

  /** Its thread ends after a second without work, so nothing has to close it. */
  private static final ThreadPoolExecutor WRITER =
      new ThreadPoolExecutor(
          1,
          1,
          1,
          TimeUnit.SECONDS,
          new LinkedBlockingQueue<>(MAX_LINES),
          new DefaultThreadFactory("diadem-log", true));

  static {
    WRITER.allowCoreThreadTimeOut(true);
  }

  private final Logger backend;

  public QueuedLog(String name) {
    this.backend = LoggerFactory.getLogger(name);
  }

  public boolean isDebugEnabled() {
    return backend.isDebugEnabled();
  }

  public void debug(String format, Object... arguments) {
    add(backend::isDebugEnabled, () -> backend.debug(format, arguments));
  }

  public void info(String format, Object... arguments) {
    add(backend::isInfoEnabled, () -> backend.info(format, arguments));
  }

  public void warn(String format, Object... arguments) {
    add(backend::isWarnEnabled, () -> backend.warn(format, arguments));
  }

  public void error(String format, Object... arguments) {
    add(backend::isErrorEnabled, () -> backend.error(format, arguments));
  }

  private void add(BooleanSupplier enabled, Runnable line) {
    if (enabled.getAsBoolean()) {
      try {
        WRITER.execute(() -> write(line));
      } catch (RejectedExecutionException full) {
        DROPPED.incrementAndGet();
        UNREPORTED.incrementAndGet();
      }
    }
  }

  private static void write(Runnable line) {
    line.run();
    if (WRITER.getQueue().isEmpty()) {
      reportDrops();
    }
  }

  private static void reportDrops() {
    long missed = UNREPORTED.getAndSet(0);
    if (missed > 0) {
      LoggerFactory.getLogger("dev.diadem.Peer")
          .warn("{} lines were dropped because the log took them too slowly", missed);
    }
  }

  /** How many lines this process has dropped. */
  public static long dropped() {
    return DROPPED.get();
  }

  /** Gives the lines that are waiting a second to be written. */
  public static void flush() {
    var written = new CountDownLatch(1);
    try {
      if (WRITER.getPoolSize() > 0) {
        WRITER.execute(
            () -> {
              reportDrops();
              written.countDown();
            });
        var unused = written.await(1, TimeUnit.SECONDS);
      }
    } catch (RejectedExecutionException full) {
      // The backend is too far behind to wait for.
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
  }
}
