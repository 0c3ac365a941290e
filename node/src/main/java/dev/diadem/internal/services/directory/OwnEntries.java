package dev.diadem.internal.services.directory;

import static java.util.Objects.requireNonNull;

import com.google.protobuf.ByteString;
import dev.diadem.internal.services.hashing.Region;
import java.util.Collection;
import java.util.Comparator;
import java.util.Iterator;
import java.util.LinkedHashSet;
import java.util.NavigableMap;
import java.util.NavigableSet;
import java.util.Set;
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

    private Entry(HashedKey key, ByteString value, long expiresAt) {
      this.key = key;
      this.value = value;
      this.digest = key.digestWith(value);
      this.expiresAt = expiresAt;
    }
  }

  private final NavigableMap<HashedKey, Entry> entries = new TreeMap<>();
  private final NavigableSet<Entry> expiring =
      new TreeSet<>(
          Comparator.<Entry>comparingLong(entry -> entry.expiresAt)
              .thenComparing(entry -> entry.key));
  private final Set<HashedKey> expired = new LinkedHashSet<>();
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
    remove(key);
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

  /** Undoes a refused {@link #put}, also if that has expired meanwhile. */
  void takeBack(Entry refused, @Nullable Entry before, long now) {
    Entry current = entries.get(refused.key);
    if (current == null ? refused.expiresAt <= now : current.equals(refused)) {
      remove(refused.key);
      if (before != null) {
        add(before);
      }
    }
  }

  /** Removes the entries whose time has passed, and returns how long it is until the next one's. */
  long expire(long now) {
    while (!expiring.isEmpty() && expiring.first().expiresAt <= now) {
      HashedKey key = expiring.first().key;
      remove(key);
      if (expired.size() < DirectoryLimits.MAX_OWN_ENTRIES) {
        expired.add(key);
      }
    }
    return expiring.isEmpty() ? NEVER : expiring.first().expiresAt - now;
  }

  /** The keys that have expired, and whose holders have yet to be told. */
  Set<HashedKey> expired() {
    return expired;
  }
}
