package dev.diadem.internal.kernel;

import java.util.function.LongSupplier;
import org.jspecify.annotations.Nullable;

/** A timer that cannot be stuck: further off than its longest legal delay, it counts as due. */
public final class Deadline {
  /** Ticks that are a second apart may be this much closer, as their rounding and lateness vary. */
  private static final long SLACK = 50 * Env.MILLISECOND;

  private final Env env;

  @NotState(NotState.Reason.CONFIGURATION)
  private final long longest;

  @NotState(NotState.Reason.CONFIGURATION)
  private final @Nullable LongSupplier allowance;

  private long at;

  /** A deadline that is due at once. */
  public Deadline(Env env, long longest) {
    this(env, longest, null);
  }

  private Deadline(Env env, long longest, @Nullable LongSupplier allowance) {
    this.env = env;
    this.longest = longest;
    this.allowance = allowance;
  }

  /**
   * Likewise, for a timer that causes traffic. Each of its delays grows with the {@link
   * LocalHealth}.
   */
  public static Deadline adaptive(Env env, long longest) {
    return new Deadline(env, longest, env.localHealth());
  }

  /**
   * Likewise, for a timer that waits for particular peers. Each of its delays grows by their
   * allowance.
   */
  public static Deadline stretched(Env env, long longest, LongSupplier allowance) {
    return new Deadline(env, longest, allowance);
  }

  /** A deadline that is due after its longest delay. */
  public static Deadline after(Env env, long delay) {
    return new Deadline(env, delay).started();
  }

  /** Restarts this deadline and returns it. */
  public Deadline started() {
    restart();
    return this;
  }

  /** Books a tick for when this is due. A tick forgets all bookings, so each must book again. */
  public Deadline wakeWhenDue() {
    // The allowance is costly to find, and may have changed by the time that it matters.
    long left = isRunning() ? at - env.now() : remaining();
    if (left > 0) {
      env.wakeIn(left);
    }
    return this;
  }

  /**
   * Books nothing, so by itself it suits only what may wait for the tick that comes every second.
   */
  public boolean isDue() {
    return !isRunning() && remaining() == 0;
  }

  /** Whether it has yet to reach its time, even without an allowance. */
  private boolean isRunning() {
    return at > env.now() && at - env.now() <= longest;
  }

  /** For periodic work: if due, restarts and says so. */
  public boolean restartIfDue() {
    boolean due = isDue();
    if (due) {
      restart();
    }
    return due;
  }

  /** Likewise for work that should share the tick that comes every second, and so books none. */
  public boolean restartIfNearlyDue() {
    boolean due = remaining() <= SLACK;
    if (due) {
      at = env.now() + longest;
    }
    return due;
  }

  public long remaining() {
    if (at <= 0 || at - env.now() > longest) {
      return 0;
    }
    return Math.max(0, at - env.now() + (allowance == null ? 0 : allowance.getAsLong()));
  }

  public void restart() {
    set(longest);
  }

  /** Starts the timer, and books a tick for its end. */
  public void set(long delay) {
    long bounded = Math.min(delay, longest);
    at = bounded <= 0 ? 0 : env.now() + bounded;
    env.wakeIn(bounded);
  }

  /** Makes it due, and books no tick. */
  public void expire() {
    at = 0;
  }

  /** Brings the deadline forward, and never back. */
  public void shortenTo(long delay) {
    if (isDue()) {
      set(0);
    } else if (delay < at - env.now()) {
      set(delay);
    } else {
      env.wakeIn(remaining());
    }
  }

  /** Puts the deadline off, even if it has just passed. */
  public void postpone(long delay) {
    if (at > 0 && at - env.now() <= longest) {
      set(at - env.now() + delay);
    }
  }
}
