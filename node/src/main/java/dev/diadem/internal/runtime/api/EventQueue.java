package dev.diadem.internal.runtime.api;

import dev.diadem.Event;
import dev.diadem.internal.http.PeerInternals;
import dev.diadem.internal.kernel.MemoryBudget;
import dev.diadem.internal.memory.SharedCharge;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import java.util.function.Predicate;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * The events that one reader has yet to take. The protocol thread adds and never waits, and the
 * reader sees what it added once it {@linkplain #flush flushes}.
 */
final class EventQueue implements PeerInternals.EventReader {
  static final int MAX_CHANGES = 4096;
  static final int MAX_MESSAGES = 32_768;

  /** However large the memory budget is. */
  static final int MAX_BYTES = 16 << 20;

  /** A reader with less than this keeps up, so a message for it counts as work under way. */
  private static final int SHORT_BACKLOG = 64 << 10;

  /** What longer backlogs leave free, however many they are: enough to send the largest payload. */
  private static final int HEADROOM = 7 << 19;

  /** So many changes may wait however little memory is free. */
  private static final int RESERVED_CHANGES = 256;

  /** What becomes of a message that a reader has no room for. */
  enum Overflow {
    /** It goes to the other readers, and this one is told of a gap. */
    GAP,

    /** Its sender is told, since this reader cannot be. */
    REFUSAL
  }

  private enum Kind {
    CHANGE,
    MESSAGE,
    ANSWER,
    GAP
  }

  private record Entry(Kind kind, Item item, @Nullable SharedCharge charge, long flush) {}

  private final Deque<Entry> entries = new ArrayDeque<>();
  private final MemoryBudget budget;
  private final Predicate<Event> wants;
  private final Overflow overflow;
  private final Consumer<? super EventQueue> onAvailable;
  private final Consumer<EventQueue> onClose;
  private final CompletableFuture<Boolean> whenClosed = new CompletableFuture<>();

  /** What the reader took last, and may still be working on. */
  private @Nullable Entry current;

  private int changes;
  private int messages;
  private long bytes;
  private long flushes;

  /** The queue has one gap at most, which stands for every loss until the reader takes it. */
  private boolean gapWaiting;

  private long missed;
  private boolean draining;
  private boolean closed;

  /** {@code onAvailable} must arrange for {@link #poll} to be called until it returns null. */
  EventQueue(
      MemoryBudget budget,
      Predicate<Event> wants,
      Overflow overflow,
      Consumer<? super EventQueue> onAvailable,
      Consumer<EventQueue> onClose) {
    this.budget = budget;
    this.wants = wants;
    this.overflow = overflow;
    this.onAvailable = onAvailable;
    this.onClose = onClose;
  }

  static Item unacknowledged(Event event) {
    return new Item(event, () -> {});
  }

  boolean wants(Event event) {
    return wants.test(event);
  }

  Overflow overflow() {
    return overflow;
  }

  /** Does nothing for a reader that takes only messages. */
  synchronized void addSnapshot(Event snapshot) {
    if (wants(snapshot)) {
      append(Kind.CHANGE, unacknowledged(snapshot), null);
    }
  }

  /**
   * If the reader is too far behind, a gap and a snapshot replace all changes, and this says so.
   */
  synchronized boolean addChange(Event change, SharedCharge charge, Supplier<Event> snapshot) {
    if (changes < RESERVED_CHANGES
        || (changes < MAX_CHANGES && budget.admits(bytes, charge.bytes()))) {
      append(Kind.CHANGE, unacknowledged(change), charge);
      return true;
    }
    discard(entry -> entry.kind == Kind.CHANGE || entry.kind == Kind.GAP);
    changes = 0;
    addGap(snapshot);
    return false;
  }

  private void discard(Predicate<Entry> which) {
    entries.stream().filter(which).forEach(this::release);
    entries.removeIf(which);
  }

  /** Only the latest answer for a key of the directory is worth waiting for. */
  synchronized void replaceAnswer(Event.DirectoryChange answer, SharedCharge charge) {
    discard(
        entry ->
            entry.item.event() instanceof Event.DirectoryChange older
                && older.key().equals(answer.key()));
    append(Kind.ANSWER, unacknowledged(answer), charge);
  }

  /** The action runs once, and at once if the queue is closed already. */
  void whenClosed(Runnable action) {
    var unused = whenClosed.thenRun(action);
  }

  synchronized boolean hasRoomForMessage(SharedCharge charge) {
    if (bytes < SHORT_BACKLOG) {
      return budget.admitsMore(bytes, charge.bytes());
    }
    return messages < MAX_MESSAGES
        && bytes < MAX_BYTES
        && budget.admits(bytes, charge.bytes())
        && budget.free() - charge.bytes() >= HEADROOM;
  }

  /** Without the one that the reader is working on. */
  synchronized int waitingMessages() {
    return closed ? 0 : messages;
  }

  /** Adds a message or a query, which is never dropped. */
  synchronized void addMessage(Item message, SharedCharge charge) {
    append(Kind.MESSAGE, message, charge);
  }

  /** Notes one that had no room. Says whether that opens a gap. */
  synchronized boolean miss(Supplier<Event> snapshot) {
    missed++;
    if (gapWaiting) {
      return false;
    }
    addGap(snapshot);
    return true;
  }

  private void addGap(Supplier<Event> snapshot) {
    gapWaiting = true;
    append(Kind.GAP, unacknowledged(new Event.Gap()), null);
    addSnapshot(snapshot.get());
  }

  private void append(Kind kind, Item item, @Nullable SharedCharge charge) {
    if (closed) {
      return;
    }
    entries.add(new Entry(kind, item, charge, flushes));
    changes += kind == Kind.CHANGE ? 1 : 0;
    messages += kind == Kind.MESSAGE ? 1 : 0;
    if (charge != null) {
      charge.retain();
      bytes += charge.bytes();
    }
  }

  private void release(@Nullable Entry entry) {
    if (entry != null && entry.charge != null) {
      entry.charge.release();
      bytes -= entry.charge.bytes();
    }
  }

  /** Lets the reader see everything that has been added. */
  void flush() {
    synchronized (this) {
      flushes++;
      if (draining || entries.isEmpty()) {
        return;
      }
      draining = true;
    }
    onAvailable.accept(this);
  }

  @Override
  public synchronized @Nullable Item poll() {
    release(current);
    Entry next = entries.isEmpty() || entries.element().flush == flushes ? null : entries.remove();
    current = next;
    draining = next != null;
    if (next == null) {
      return null;
    }
    changes -= next.kind == Kind.CHANGE ? 1 : 0;
    messages -= next.kind == Kind.MESSAGE ? 1 : 0;
    if (next.kind != Kind.GAP) {
      return next.item;
    }
    Item gap = missed == 0 ? next.item : unacknowledged(new Missed(missed));
    gapWaiting = false;
    missed = 0;
    return gap;
  }

  @Override
  public void close() {
    synchronized (this) {
      closed = true;
      release(current);
      current = null;
      entries.forEach(this::release);
      entries.clear();
    }
    onClose.accept(this);
    whenClosed.complete(true);
  }
}
