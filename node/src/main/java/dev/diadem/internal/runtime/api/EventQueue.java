package dev.diadem.internal.runtime.api;

import static java.util.Objects.requireNonNull;

import dev.diadem.Event;
import dev.diadem.Payload;
import dev.diadem.Subscription;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.function.Consumer;
import java.util.function.Predicate;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** The events that one reader has yet to take. The protocol thread adds and never waits. */
public final class EventQueue implements Subscription {
  static final int MAX_EVENTS = 4096;
  static final int MAX_PAYLOAD_BYTES = 16 << 20;

  /**
   * An event on its way to a reader.
   *
   * @param taken to be run once the reader has it, which acknowledges a message
   */
  public record Item(Event event, Runnable taken) {
    static Item of(Event event) {
      return new Item(event, () -> {});
    }

    private @Nullable Payload payload() {
      return event instanceof Event.Message message
          ? message.payload()
          : event instanceof Event.Query query ? query.payload() : null;
    }
  }

  private final Deque<Item> items = new ArrayDeque<>();
  private final Predicate<Event> wants;
  private final Consumer<EventQueue> onAvailable;
  private final Consumer<EventQueue> onClose;
  private int messages;
  private long payloadBytes;
  private boolean draining;
  private boolean closed;

  /** {@code onAvailable} must arrange for {@link #poll} to be called until it returns null. */
  EventQueue(
      Predicate<Event> wants, Consumer<EventQueue> onAvailable, Consumer<EventQueue> onClose) {
    this.wants = wants;
    this.onAvailable = onAvailable;
    this.onClose = onClose;
  }

  boolean wants(Event event) {
    return wants.test(event);
  }

  /**
   * Adds a change. If the reader is too far behind, a snapshot replaces them all, and this says so.
   */
  boolean add(Event event, Supplier<Event> snapshot) {
    boolean overflow;
    synchronized (this) {
      overflow = items.size() - messages >= MAX_EVENTS;
      if (overflow) {
        items.removeIf(item -> item.payload() == null);
        items.add(Item.of(new Event.Gap()));
      }
      items.add(Item.of(overflow ? snapshot.get() : event));
    }
    wake();
    return !overflow;
  }

  /**
   * Adds a message or a query, unless too many are waiting. One that was added is never dropped.
   */
  boolean offer(Item message) {
    synchronized (this) {
      int size = requireNonNull(message.payload()).size();
      if (messages >= MAX_EVENTS || payloadBytes + size > MAX_PAYLOAD_BYTES) {
        return false;
      }
      messages++;
      payloadBytes += size;
      items.add(message);
    }
    wake();
    return true;
  }

  private void wake() {
    synchronized (this) {
      if (draining) {
        return;
      }
      draining = true;
    }
    onAvailable.accept(this);
  }

  public synchronized @Nullable Item poll() {
    Item item = closed ? null : items.poll();
    Payload payload = item == null ? null : item.payload();
    if (payload != null) {
      messages--;
      payloadBytes -= payload.size();
    }
    draining = item != null;
    return item;
  }

  @Override
  public void close() {
    synchronized (this) {
      closed = true;
    }
    onClose.accept(this);
  }
}
