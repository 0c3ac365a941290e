package dev.diadem.internal.runtime.api;

import static java.util.Objects.requireNonNull;

import dev.diadem.DiademException;
import dev.diadem.DiademException.Reason;
import dev.diadem.DirectoryResult;
import dev.diadem.Event;
import dev.diadem.internal.identity.Key;
import dev.diadem.internal.kernel.Change;
import dev.diadem.internal.kernel.Env;
import dev.diadem.internal.memory.HeapBudget;
import dev.diadem.internal.memory.SharedCharge;
import dev.diadem.internal.runtime.net.UdpDriver;
import dev.diadem.internal.services.directory.DirectoryLimits;
import dev.diadem.internal.services.directory.DirectoryService;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** Hands the answers for watched keys to their readers. The core watches each key once. */
final class DirectoryWatches {
  /** What an answer holds for each entry besides its value, and once more for itself. */
  private static final int ENTRY_BYTES = 512;

  private static final long ASK_AGAIN = 5 * Env.SECOND;

  private static final class Watched {
    final Set<EventQueue> readers = new LinkedHashSet<>();
    Event.@Nullable DirectoryChange latest;
    SharedCharge charge;
    boolean askingAgain;

    Watched(SharedCharge charge) {
      this.charge = charge;
    }
  }

  private final DirectoryService directory;
  private final UdpDriver driver;
  private final HeapBudget budget;

  /** Changed only on the protocol thread, as is everything else here. */
  private final Map<Key, Watched> byKey = new ConcurrentHashMap<>();

  private final Set<EventQueue> unflushed = new LinkedHashSet<>();
  private final Set<EventQueue> readers = ConcurrentHashMap.newKeySet();
  private int watches;
  private long memory;

  DirectoryWatches(DirectoryService directory, UdpDriver driver, HeapBudget budget) {
    this.directory = directory;
    this.driver = driver;
    this.budget = budget;
  }

  /** From any thread. The watches end when the reader is closed. */
  void add(EventQueue reader, Set<Key> keys) {
    var unused = driver.call(() -> register(reader, keys));
    reader.whenClosed(() -> driver.executeIfRunning(() -> remove(reader, keys)));
  }

  private EventQueue register(EventQueue reader, Set<Key> keys) {
    if (watches + keys.size() > DirectoryLimits.MAX_WATCHES) {
      reader.close();
      throw new DiademException(
          Reason.BUSY,
          "a peer has at most " + DirectoryLimits.MAX_WATCHES + " directory watches; close one");
    }
    watches += keys.size();
    readers.add(reader);
    for (Key key : keys) {
      Watched watched = byKey.get(key);
      if (watched == null) {
        watched = new Watched(hold(0));
        byKey.put(key, watched);
        directory.watch(key);
      }
      watched.readers.add(reader);
      tell(reader, watched);
    }
    return reader;
  }

  private void remove(EventQueue reader, Set<Key> keys) {
    watches -= keys.size();
    readers.remove(reader);
    for (Key key : keys) {
      Watched watched = requireNonNull(byKey.get(key));
      watched.readers.remove(reader);
      if (watched.readers.isEmpty()) {
        byKey.remove(key);
        release(watched.charge);
        directory.unwatch(key);
      }
    }
  }

  private SharedCharge hold(long bytes) {
    var charge = new SharedCharge(budget, bytes);
    charge.retain();
    memory += bytes;
    return charge;
  }

  private void release(SharedCharge charge) {
    charge.release();
    memory -= charge.bytes();
  }

  void on(Change change) {
    if (change instanceof Change.DirectoryChanged changed) {
      update(
          changed.key(),
          last -> new DirectoryResult(ApiValues.entries(changed.entries()), changed.complete()));
    } else if (change instanceof Change.DirectoryUnreachable lost) {
      update(lost.key(), last -> new DirectoryResult(last, false));
    }
  }

  private void update(Key key, Function<List<DirectoryResult.Entry>, DirectoryResult> next) {
    Watched watched = byKey.get(key);
    if (watched == null) {
      return;
    }
    DirectoryResult last = watched.latest == null ? null : watched.latest.result();
    DirectoryResult whole = next.apply(last == null ? List.of() : last.entries());
    DirectoryResult result = fitted(whole, watched);
    if (result.entries().size() < whole.entries().size() && !watched.askingAgain) {
      watched.askingAgain = true;
      var unused = driver.schedule(() -> askAgain(key, watched), ASK_AGAIN);
    }
    if (!result.equals(last)) {
      release(watched.charge);
      watched.charge =
          hold(ENTRY_BYTES + result.entries().stream().mapToLong(DirectoryWatches::memoryOf).sum());
      watched.latest = new Event.DirectoryChange(key.toString(), result);
      watched.readers.forEach(reader -> tell(reader, watched));
    }
  }

  /** The core tells only of changes, and there may be room by now for what was cut. */
  private void askAgain(Key key, Watched watched) {
    watched.askingAgain = false;
    if (watched.equals(byKey.get(key))) {
      directory.watch(key);
    }
  }

  private static long memoryOf(DirectoryResult.Entry entry) {
    return (long) ENTRY_BYTES + entry.value().size();
  }

  /** Cut to the nearest entries that the budget has room for. It always has for the old size. */
  private DirectoryResult fitted(DirectoryResult result, Watched watched) {
    long more = ENTRY_BYTES - watched.charge.bytes();
    for (int i = 0; i < result.entries().size(); i++) {
      more += memoryOf(result.entries().get(i));
      if (more > 0 && !budget.admits(memory, more)) {
        return new DirectoryResult(result.entries().subList(0, i), false);
      }
    }
    return result;
  }

  private void tell(EventQueue reader, Watched watched) {
    if (watched.latest != null) {
      reader.replaceAnswer(watched.latest, watched.charge);
      unflushed.add(reader);
    }
  }

  /** Lets the readers see the answers of a step. */
  void flush() {
    if (!unflushed.isEmpty()) {
      unflushed.forEach(EventQueue::flush);
      unflushed.clear();
    }
  }

  /** Once the protocol thread has stopped. */
  void close() {
    readers.forEach(EventQueue::close);
    byKey.values().forEach(watched -> watched.charge.release());
    byKey.clear();
  }
}
