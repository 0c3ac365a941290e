package dev.diadem.simulator;

import java.util.PriorityQueue;

/** Virtual time: runs actions in the order of their times, and ties in the order of booking. */
public final class Scheduler {
  private record Booking(long at, long serial, Runnable action) implements Comparable<Booking> {
    @Override
    public int compareTo(Booking other) {
      return at != other.at ? Long.compare(at, other.at) : Long.compare(serial, other.serial);
    }
  }

  private final PriorityQueue<Booking> bookings = new PriorityQueue<>();
  private long now;
  private long serial;
  private Runnable afterEachStep = () -> {};

  public long now() {
    return now;
  }

  public void at(long time, Runnable action) {
    bookings.add(new Booking(Math.max(time, now), serial++, action));
  }

  /** For invariants that must hold in every state. */
  public void afterEachStep(Runnable check) {
    afterEachStep = check;
  }

  public void runUntil(long end) {
    while (!bookings.isEmpty() && bookings.element().at <= end) {
      Booking next = bookings.remove();
      now = next.at;
      next.action.run();
      afterEachStep.run();
    }
    now = Math.max(now, end);
  }
}
