package dev.diadem.internal.services.directory;

import static java.util.Objects.requireNonNull;

import com.google.protobuf.ByteString;
import dev.diadem.internal.services.hashing.Region;
import java.util.Collection;
import java.util.Comparator;
import java.util.Iterator;
import java.util.NavigableMap;
import java.util.NavigableSet;
import java.util.TreeMap;
import java.util.TreeSet;
import org.jspecify.annotations.Nullable;

/** What the application has published on this peer. It is input, so nothing here is scrambled. */
final class OwnEntries {
  static final long NEVER = Long.MAX_VALUE;

  /** One publishing of a key. */
  static final class Entry {
    final HashedKey key;
    final ByteString value;
    final long digest;
    private final long expiresAt;

    /** What it has replaced, for as long as it may yet be refused. */
    private @Nullable Entry before;

    private boolean refused;

    private Entry(HashedKey key, ByteString value, long expiresAt) {
      this.key = key;
      this.value = value;
      this.digest = key.digestWith(value);
      this.expiresAt = expiresAt;
    }

    /** From now on it cannot be taken back. */
    void settle() {
      before = null;
    }
  }

  private final NavigableMap<HashedKey, Entry> entries = new TreeMap<>();
  private final NavigableSet<Entry> expiring =
      new TreeSet<>(
          Comparator.<Entry>comparingLong(entry -> entry.expiresAt)
              .thenComparing(entry -> entry.key));
  private long memory;

  int size() {
    return entries.size();
  }

  long memory() {
    return memory;
  }

  Collection<Entry> all() {
    return entries.values();
  }

  @Nullable Entry get(HashedKey key) {
    return entries.get(key);
  }

  /** In order, and from the start unless a key is given. */
  Iterable<Entry> in(Region region, @Nullable HashedKey after) {
    NavigableMap<HashedKey, Entry> near = HashedKey.around(region, entries);
    Collection<Entry> rest =
        (after == null || !region.contains(after.hash()) ? near : near.tailMap(after, false))
            .values();
    return () -> new Within(rest.iterator(), region);
  }

  /** A stream would first count the view, which is a walk over all of it. */
  private static final class Within implements Iterator<Entry> {
    private final Iterator<Entry> source;
    private final Region region;
    private @Nullable Entry next;

    Within(Iterator<Entry> source, Region region) {
      this.source = source;
      this.region = region;
    }

    @Override
    public boolean hasNext() {
      while (next == null && source.hasNext()) {
        Entry entry = source.next();
        next = region.contains(entry.key.hash()) ? entry : null;
      }
      return next != null;
    }

    @Override
    public Entry next() {
      Entry entry = requireNonNull(hasNext() ? next : null);
      next = null;
      return entry;
    }
  }

  Entry put(HashedKey key, ByteString value, long expiresAt) {
    var entry = new Entry(key, value, expiresAt);
    entry.before = remove(key);
    add(entry);
    return entry;
  }

  private void add(Entry entry) {
    entries.put(entry.key, entry);
    memory += entry.key.memoryWith(entry.value);
    if (entry.expiresAt != NEVER) {
      expiring.add(entry);
    }
  }

  @Nullable Entry remove(HashedKey key) {
    Entry entry = entries.remove(key);
    if (entry != null) {
      memory -= key.memoryWith(entry.value);
      expiring.remove(entry);
    }
    return entry;
  }

  /**
   * Brings back the latest entry before it that was not refused too, unless a later call counts.
   */
  void takeBack(Entry entry) {
    entry.refused = true;
    if (entry.equals(entries.get(entry.key))) {
      Entry older = remove(entry.key);
      while (older != null && older.refused) {
        older = older.before;
      }
      if (older != null) {
        add(older);
      }
    }
  }

  long nextExpiry() {
    return expiring.isEmpty() ? NEVER : expiring.first().expiresAt;
  }

  HashedKey removeNextToExpire() {
    HashedKey key = expiring.first().key;
    remove(key);
    return key;
  }
}
