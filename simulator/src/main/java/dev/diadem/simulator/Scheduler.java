package dev.diadem.simulator;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.PriorityQueue;
import java.util.function.IntConsumer;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * Virtual time. No process can affect another in less than the shortest delay, so within a slice of
 * that length each process runs all its actions in one go. The result is one of the orders that
 * real time allows. It is kind to the processor's caches, and lets processes run on several cores.
 */
public final class Scheduler {
  /** A slice with fewer busy processes than this is not worth sharing out. */
  private static final int CROWD = 32;

  private record Booking(long at, long serial, Runnable action, @Nullable Booking earlier)
      implements Comparable<Booking> {
    @Override
    public int compareTo(Booking other) {
      return at != other.at ? Long.compare(at, other.at) : Long.compare(serial, other.serial);
    }
  }

  /** The actions of one process, in the order of their times, and ties in the order of booking. */
  final class Agenda {
    private final int index = agendas.size();
    private final PriorityQueue<Booking> bookings = new PriorityQueue<>();
    private final List<Booking> heldBack = new ArrayList<>();

    /** Bookings wait here until the agenda runs, since sorting one in touches cold memory. */
    private @Nullable Booking unsorted;

    private long serial;
    private long ownTime;

    long now() {
      return sharing ? ownTime : now;
    }

    void at(long time, Runnable action) {
      long at = Math.max(time, now());
      unsorted = new Booking(at, serial++, action, unsorted);
      firstDue[index] = Math.min(firstDue[index], at);
    }

    /** Runs an action that touches what all processes share, as of the present time. */
    void exclusively(Runnable action) {
      if (sharing) {
        heldBack.add(new Booking(ownTime, 0, action, null));
      } else {
        action.run();
      }
    }

    private void runUntil(long end, long notBefore) {
      while (firstDue[index] <= end) {
        for (; unsorted != null; unsorted = unsorted.earlier) {
          bookings.add(unsorted);
        }
        Booking next = bookings.remove();
        firstDue[index] = bookings.isEmpty() ? Long.MAX_VALUE : bookings.element().at;
        ownTime = Math.max(next.at, notBefore);
        if (!sharing) {
          now = ownTime;
        }
        next.action.run();
        afterEachStep.run();
      }
    }

    private void release() {
      for (Booking held : heldBack) {
        now = held.at;
        held.action.run();
      }
      heldBack.clear();
    }
  }

  private final List<Agenda> agendas = new ArrayList<>();
  private long[] firstDue = new long[0];
  private final Agenda outside = newAgenda();
  private long slice;
  private long now;
  private boolean parallel;
  private boolean sharing;
  private Runnable afterEachStep = () -> {};

  Agenda newAgenda() {
    var agenda = new Agenda();
    agendas.add(agenda);
    if (agendas.size() > firstDue.length) {
      firstDue = Arrays.copyOf(firstDue, 2 * agendas.size());
    }
    firstDue[agenda.index] = Long.MAX_VALUE;
    return agenda;
  }

  void setShortestDelay(long nanos) {
    slice = Math.max(0, nanos - 1);
  }

  /** For runs in which no listener or invariant looks beyond one process. They stay repeatable. */
  public void useAllCores() {
    parallel = true;
  }

  public long now() {
    return now;
  }

  /** Books an action that may touch any process. It runs between two slices. */
  public void at(long time, Runnable action) {
    outside.at(time, action);
  }

  /** For invariants that must hold in every state. */
  public void afterEachStep(Runnable check) {
    afterEachStep = check;
  }

  public void runUntil(long end) {
    for (long start = earliest(); start <= end; start = earliest()) {
      long sliceEnd = Math.min(Math.min(end, start + slice), firstDue[outside.index]);
      runSlice(start, sliceEnd);
      outside.runUntil(sliceEnd, sliceEnd);
      now = sliceEnd;
    }
    now = Math.max(now, end);
  }

  private void runSlice(long start, long end) {
    var busy = new ArrayList<Agenda>();
    for (int i = outside.index + 1; i < agendas.size(); i++) {
      if (firstDue[i] <= end) {
        busy.add(agendas.get(i));
      }
    }
    if (parallel && busy.size() >= CROWD) {
      share(busy, index -> busy.get(index).runUntil(end, start));
    } else {
      busy.forEach(agenda -> agenda.runUntil(end, start));
    }
  }

  /** Runs one action for each of these agendas now, given its index. None may touch another. */
  void runEach(List<Agenda> all, IntConsumer action) {
    if (parallel && all.size() >= CROWD) {
      all.forEach(agenda -> agenda.ownTime = now);
      share(all, action);
    } else {
      IntStream.range(0, all.size()).forEach(action);
    }
  }

  private void share(List<Agenda> all, IntConsumer action) {
    sharing = true;
    IntStream.range(0, all.size()).parallel().forEach(action);
    sharing = false;
    all.forEach(Agenda::release);
  }

  private long earliest() {
    long earliest = Long.MAX_VALUE;
    for (int i = 0; i < agendas.size(); i++) {
      earliest = Math.min(earliest, firstDue[i]);
    }
    return earliest;
  }
}
