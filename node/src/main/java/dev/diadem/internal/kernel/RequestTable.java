package dev.diadem.internal.kernel;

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
  private record Entry<R>(R request, Deadline retry, Deadline timeout) {}

  @NotState(NotState.Reason.CONFIGURATION)
  private final int capacity;

  private final Supplier<Deadline> retry;
  private final Supplier<Deadline> timeout;
  private final Map<K, Entry<R>> entries = new LinkedHashMap<>();

  /** The suppliers make the two timers of each request. */
  public RequestTable(int capacity, Supplier<Deadline> retry, Supplier<Deadline> timeout) {
    this.capacity = capacity;
    this.retry = retry;
    this.timeout = timeout;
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
    entries.put(id, entry(request));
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
    Entry<R> entry = entries.get(id);
    return entry == null ? retry.get() : entry.retry;
  }

  /** The timer that ends a request. That of an unknown one is due. */
  public Deadline timeoutOf(K id) {
    Entry<R> entry = entries.get(id);
    return entry == null ? timeout.get() : entry.timeout;
  }

  /**
   * Acts on due timers. A request is removed before it times out, and both may change the table.
   */
  public void tick(BiConsumer<K, R> onRetry, Consumer<R> onTimeout) {
    if (entries.isEmpty()) {
      return;
    }
    for (K id : ids()) {
      Entry<R> entry = entries.get(id);
      if (entry != null && entry.timeout.wakeWhenDue().isDue()) {
        entries.remove(id);
        onTimeout.accept(entry.request);
      } else if (entry != null && entry.retry.wakeWhenDue().restartIfDue()) {
        onRetry.accept(id, entry.request);
      }
    }
  }
}
