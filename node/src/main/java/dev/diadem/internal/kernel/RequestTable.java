package dev.diadem.internal.kernel;

import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.BiConsumer;
import java.util.function.Consumer;
import java.util.function.Predicate;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Requests that wait for an answer. Each is repeated at an interval until its owner removes it or
 * it times out.
 *
 * @param <K> what an answer names its request by
 * @param <R> what the owner keeps of a request
 */
public final class RequestTable<K, R> {
  private record Entry<R>(R request, Deadline retry, Deadline timeout) {
    long remaining() {
      return Math.min(retry.remaining(), timeout.remaining());
    }
  }

  /** Up to here a table is walked whenever one of its timers is due. */
  private static final int FEW = 256;

  /** About a hundred times what it takes to look at one. */
  private static final long REST_PER_REQUEST = 5_000;

  @NotState(NotState.Reason.CONFIGURATION)
  private final int capacity;

  private final Supplier<Deadline> retry;
  private final Supplier<Deadline> timeout;
  private final Map<K, Entry<R>> entries = new LinkedHashMap<>();
  private final Deadline rest;

  /** No timer of any request is due before this. */
  private final Deadline soonest;

  /** The suppliers make the two timers of each request. */
  public RequestTable(Env env, int capacity, Supplier<Deadline> retry, Supplier<Deadline> timeout) {
    this.capacity = capacity;
    this.retry = retry;
    this.timeout = timeout;
    this.rest = retry.get();
    this.soonest = new Deadline(env, Env.SECOND);
  }

  public boolean isEmpty() {
    return entries.isEmpty();
  }

  public int size() {
    return entries.size();
  }

  /** The owner asks before it adds, since it knows what a refusal means. */
  public boolean isFull() {
    return entries.size() >= capacity;
  }

  /** Starts both timers. The first attempt is the owner's to make. */
  public void put(K id, R request) {
    add(id, entry(request));
  }

  /** Likewise with less than the longest time. */
  public void put(K id, R request, long time) {
    Entry<R> entry = entry(request);
    entry.timeout.set(time);
    add(id, entry);
  }

  private void add(K id, Entry<R> entry) {
    if (entries.isEmpty() || entry.remaining() < soonest.remaining()) {
      soonest.set(entry.remaining());
    }
    entries.put(id, entry);
  }

  @EntryFactory
  private Entry<R> entry(R request) {
    return new Entry<>(request, retry.get().started(), timeout.get().started());
  }

  public @Nullable R get(K id) {
    Entry<R> entry = entries.get(id);
    return entry == null ? null : entry.request;
  }

  public @Nullable R remove(K id) {
    Entry<R> entry = entries.remove(id);
    return entry == null ? null : entry.request;
  }

  /** Removes and returns the requests that match. */
  public List<R> removeIf(Predicate<R> which) {
    List<R> removed = stream().filter(which).toList();
    entries.values().removeIf(entry -> which.test(entry.request));
    return removed;
  }

  /** A view, oldest first. */
  public Stream<R> stream() {
    return entries.values().stream().map(Entry::request);
  }

  /** A copy of the keys, oldest first. */
  public List<K> ids() {
    return List.copyOf(entries.keySet());
  }

  /** The timer for the next attempt at a request. That of an unknown one is due. */
  public Deadline retryOf(K id) {
    soonest.expire();
    Entry<R> entry = entries.get(id);
    return entry == null ? retry.get() : entry.retry;
  }

  /** The timer that ends a request. That of an unknown one is due. */
  public Deadline timeoutOf(K id) {
    soonest.expire();
    Entry<R> entry = entries.get(id);
    return entry == null ? timeout.get() : entry.timeout;
  }

  /**
   * Acts on due timers. A request is removed before it times out, and both may change the table. A
   * large table rests between two walks, for one interval between attempts at most, so that a
   * request costs the same however many there are.
   */
  public void tick(BiConsumer<K, R> onRetry, Consumer<R> onTimeout) {
    if (entries.isEmpty()
        || !soonest.wakeWhenDue().isDue()
        || (entries.size() > FEW && !rest.wakeWhenDue().isDue())) {
      return;
    }
    if (entries.size() > FEW) {
      rest.set(entries.size() * REST_PER_REQUEST);
    }
    var due = new ArrayList<K>();
    for (var entry : entries.entrySet()) {
      if (entry.getValue().remaining() == 0) {
        due.add(entry.getKey());
      }
    }
    for (K id : due) {
      Entry<R> entry = entries.get(id);
      if (entry != null && entry.timeout.isDue()) {
        entries.remove(id);
        onTimeout.accept(entry.request);
      } else if (entry != null && entry.retry.restartIfDue()) {
        onRetry.accept(id, entry.request);
      }
    }
    long least = Long.MAX_VALUE;
    for (Entry<R> entry : entries.values()) {
      least = Math.min(least, entry.remaining());
    }
    soonest.set(least);
  }
}
