package dev.diadem.internal.kernel;

/**
 * How long a call may take.
 *
 * @param extensible the time starts afresh whenever its transfer makes progress, up to {@link
 *     #LONGEST} in all
 */
public record TimeLimit(long nanos, boolean extensible) {
  public static final long LONGEST = 600 * Env.SECOND;

  /** Long enough to find a dead forwarder and go round it. */
  public static final TimeLimit DEFAULT = new TimeLimit(10 * Env.SECOND, true);

  public static TimeLimit of(long nanos) {
    return new TimeLimit(nanos, false);
  }

  /** Brings forward the deadline of a call of this age, if it is further off than it can be. */
  public void repair(Deadline deadline, long age) {
    long most =
        nanos > LONGEST
            ? 0
            : extensible
                ? Math.min(nanos, DEFAULT.nanos)
                : Math.max(0, nanos) - Math.min(age, LONGEST);
    if (deadline.remaining() > most) {
      deadline.set(most);
    }
  }

  /**
   * Puts off the deadline of a call of this age, which last made progress so long ago. Says whether
   * it could.
   */
  public boolean extend(Deadline deadline, long age, long sinceProgress) {
    long left =
        Math.min(Math.min(nanos, DEFAULT.nanos) - Math.min(sinceProgress, LONGEST), LONGEST - age);
    boolean later = extensible && nanos > 0 && left > deadline.remaining();
    if (later) {
      deadline.set(left);
    }
    return later;
  }
}
