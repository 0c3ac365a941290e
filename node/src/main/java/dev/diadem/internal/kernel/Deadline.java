package dev.diadem.internal.kernel;

/** A timer that cannot be stuck: further off than its longest legal delay, it counts as due. */
public final class Deadline implements Scramblable {
  private final Env env;
  private final long longest;
  private long at;

  /** A deadline that is due at once. */
  public Deadline(Env env, long longest) {
    this.env = env;
    this.longest = longest;
  }

  /** A deadline that is due after its longest delay. */
  public static Deadline after(Env env, long delay) {
    var deadline = new Deadline(env, delay);
    deadline.restart();
    return deadline;
  }

  /** If not yet due, books a tick for when it will be. */
  public boolean due() {
    long left = remaining();
    if (left > 0) {
      env.wakeIn(left);
    }
    return left == 0;
  }

  /** For periodic work: if due, restarts and says so. */
  public boolean fire() {
    boolean due = due();
    if (due) {
      restart();
    }
    return due;
  }

  /** The time left. Books no tick, so it suits what expires without any action. */
  public long remaining() {
    return at <= env.now() || at - env.now() > longest ? 0 : at - env.now();
  }

  public void restart() {
    set(longest);
  }

  public void set(long delay) {
    long bounded = Math.max(0, Math.min(delay, longest));
    at = env.now() + bounded;
    env.wakeIn(bounded);
  }

  /** Brings the deadline forward, and never back. */
  public void hasten(long delay) {
    set(Math.min(delay, remaining()));
  }

  /** Puts the deadline off, even if it has just passed. */
  public void postpone(long delay) {
    if (at >= 0 && at - env.now() <= longest) {
      set(at - env.now() + delay);
    }
  }

  @Override
  public void scramble(Chaos chaos) {
    at = chaos.time();
  }
}
