package dev.diadem.internal.runtime;

import dev.diadem.Event;
import dev.diadem.Subscription;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** The events that one reader has yet to take. The protocol thread adds and never waits. */
public final class EventQueue implements Subscription {
  static final int MAX_EVENTS = 4096;

  private final Deque<Event> events = new ArrayDeque<>();
  private final Consumer<EventQueue> onAvailable;
  private final Consumer<EventQueue> onClose;
  private boolean draining;
  private boolean closed;

  /** {@code onAvailable} must arrange for {@link #poll} to be called until it returns null. */
  EventQueue(Consumer<EventQueue> onAvailable, Consumer<EventQueue> onClose) {
    this.onAvailable = onAvailable;
    this.onClose = onClose;
  }

  /** Adds an event. If the reader is too far behind, replaces its backlog and says so. */
  boolean add(Event event, Supplier<Event> snapshot) {
    boolean overflow;
    boolean wake;
    synchronized (this) {
      overflow = events.size() >= MAX_EVENTS;
      if (overflow) {
        events.clear();
        events.add(new Event.Gap());
      }
      events.add(overflow ? snapshot.get() : event);
      wake = !draining;
      draining = true;
    }
    if (wake) {
      onAvailable.accept(this);
    }
    return !overflow;
  }

  public synchronized @Nullable Event poll() {
    Event event = closed ? null : events.poll();
    draining = event != null;
    return event;
  }

  @Override
  public void close() {
    synchronized (this) {
      closed = true;
    }
    onClose.accept(this);
  }
}
