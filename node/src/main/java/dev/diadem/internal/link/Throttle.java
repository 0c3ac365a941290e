package dev.diadem.internal.link;

import dev.diadem.internal.kernel.Count;
import dev.diadem.internal.kernel.Deadline;
import dev.diadem.internal.kernel.Env;
import dev.diadem.internal.kernel.NotState;

/**
 * Paces a protocol that would send "for ever", so that it keeps no more packets in flight than the
 * capacity that it assumes. Each reply frees a place, and silence frees them all.
 */
public final class Throttle {
  private static final long SHORTEST_SILENCE = 20 * Env.MILLISECOND;
  private static final long LONGEST_SILENCE = 500 * Env.MILLISECOND;

  private final Env env;

  @NotState(NotState.Reason.CONFIGURATION)
  private final int capacity;

  private final Deadline silence;
  private int inFlight;
  private long timeout = 100 * Env.MILLISECOND;

  /** When the channel was last filled from empty, or -1 once a reply to that has come. */
  private long filledAt = -1;

  public Throttle(Env env, Link.Port port, int capacity) {

    this.env = env;
    this.capacity = capacity;
    this.silence = Deadline.stretched(env, LONGEST_SILENCE, port::allowance);
  }

  public void replied() {
    inFlight = Math.max(0, Math.min(inFlight, capacity) - 1);
    long roundTrip = env.since(filledAt);
    if (roundTrip < LONGEST_SILENCE) {
      timeout = 4 * roundTrip;
    }
    filledAt = -1;
    silence.set(timeout());
  }

  public boolean dueElseWake() {
    return silence.wakeWhenDue().isDue();
  }

  long untilDue() {
    return silence.remaining();
  }

  /** How many packets to send now. */
  public int take() {
    if (silence.wakeWhenDue().isDue()) {
      if (filledAt != -1) {
        timeout = 2 * timeout();
      }
      inFlight = 0;
      filledAt = env.now();
      silence.set(timeout());
    }
    int free = capacity - Math.max(0, Math.min(inFlight, capacity));
    inFlight = capacity;
    env.count(Count.PACKETS_SENT, free);
    return free;
  }

  private long timeout() {
    return Math.max(SHORTEST_SILENCE, Math.min(timeout, LONGEST_SILENCE));
  }
}
