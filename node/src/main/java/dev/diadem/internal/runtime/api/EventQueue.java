package dev.diadem.internal.runtime.api;

import static java.util.Objects.requireNonNull;

import dev.diadem.Event;
import dev.diadem.Payload;
import dev.diadem.internal.http.PeerInternals;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.function.Consumer;
import java.util.function.Predicate;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** The events that one reader has yet to take. The protocol thread adds and never waits. */
final class EventQueue implements PeerInternals.EventReader {
  static final int MAX_EVENTS = 4096;
  static final int MAX_PAYLOAD_BYTES = 16 << 20;

  private final Deque<Item> items = new ArrayDeque<>();
  private final Predicate<Event> wants;
  private final Consumer<? super EventQueue> onAvailable;
  private final Consumer<EventQueue> onClose;
  private int messages;
  private long payloadBytes;
  private boolean draining;
  private boolean closed;

  /** {@code onAvailable} must arrange for {@link #poll} to be called until it returns null. */
  EventQueue(
      Predicate<Event> wants,
      Consumer<? super EventQueue> onAvailable,
      Consumer<EventQueue> onClose) {
    this.wants = wants;
    this.onAvailable = onAvailable;
    this.onClose = onClose;
  }

  static Item unacknowledged(Event event) {
    return new Item(event, () -> {});
  }

  private static @Nullable Payload payloadOf(Item item) {
    return item.event() instanceof Event.Message message
        ? message.payload()
        : item.event() instanceof Event.Query query ? query.payload() : null;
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
        items.removeIf(item -> payloadOf(item) == null);
        items.add(unacknowledged(new Event.Gap()));
      }
      items.add(unacknowledged(overflow ? snapshot.get() : event));
    }
    wake();
    return !overflow;
  }

  /**
   * Adds a message or a query, unless too many are waiting. One that was added is never dropped.
   */
  boolean offer(Item message) {
    synchronized (this) {
      int size = requireNonNull(payloadOf(message)).size();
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

  @Override
  public synchronized @Nullable Item poll() {
    Item item = closed ? null : items.poll();
    Payload payload = item == null ? null : payloadOf(item);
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
