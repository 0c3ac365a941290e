package dev.diadem.internal.runtime.net;

import dev.diadem.internal.kernel.Env;
import java.util.function.LongSupplier;

/**
 * Decides whether a thread that is out of work should look for more before it sleeps. Waking a
 * thread on another core costs several times what a small call does. So it polls for a moment, but
 * only while work has lately come that soon, and while the host has cores to spare.
 */
public final class Polling {
  private static final long WINDOW = Env.MILLISECOND / 5;

  /** After a gap this long, earlier ones say nothing of the next. */
  private static final long QUIET = 10 * Env.MILLISECOND;

  /** A yield that takes longer has given the core to a thread that computes. */
  private static final long LONGEST_YIELD = Env.MILLISECOND;

  /** Polling then stops for this many times as long, which bounds the time that is lost so. */
  private static final int BACK_OFF = 20;

  /** A short gap earns two credits and a long one costs one, so it takes a third of short ones. */
  private static final int ENOUGH_CREDITS = 32;

  private final LongSupplier clock;
  private final Runnable letOthersRun;
  private boolean idle;
  private long idleSince;
  private long allowedFrom;
  private int credits;

  /** Meant for one thread at a time. A race can only cost or save a poll. */
  public Polling() {
    this(System::nanoTime, Thread::yield);
  }

  Polling(LongSupplier clock, Runnable letOthersRun) {
    this.clock = clock;
    this.letOthersRun = letOthersRun;
    this.allowedFrom = clock.getAsLong();
  }

  public void onWork() {
    if (idle) {
      idle = false;
      long gap = clock.getAsLong() - idleSince;
      int earned = gap <= WINDOW ? 2 : -1;
      credits = gap > QUIET ? 0 : Math.max(0, Math.min(credits + earned, 2 * ENOUGH_CREDITS));
    }
  }

  /**
   * Several calls came at once. They share a wake-up, and polling would only split such batches.
   */
  public void onBatch() {
    credits = 0;
  }

  /** For a thread with no work. Lets others run and says to look again, or else says to sleep. */
  public boolean pause() {
    long now = clock.getAsLong();
    if (!idle) {
      idle = true;
      idleSince = now;
    }
    if (credits < ENOUGH_CREDITS || now - idleSince > WINDOW || now - allowedFrom < 0) {
      return false;
    }
    letOthersRun.run();
    long took = clock.getAsLong() - now;
    if (took > LONGEST_YIELD) {
      allowedFrom = now + BACK_OFF * Math.min(took, QUIET);
    }
    return true;
  }
}
