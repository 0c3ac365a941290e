package dev.diadem.internal.services.directory;

import com.google.protobuf.ByteString;
import dev.diadem.internal.identity.Digests;
import dev.diadem.internal.identity.Key;
import dev.diadem.internal.services.hashing.Region;
import java.util.NavigableMap;

/**
 * A key of the directory, in the order of the hashes, so that a region's keys lie close together.
 */
record HashedKey(long hash, Key key) implements Comparable<HashedKey> {
  private static final Key LEAST = Key.of("");

  /** What an entry holds besides its key and its value. */
  private static final int ENTRY_BYTES = 224;

  static HashedKey of(Key key) {
    return new HashedKey(Region.hashOf(key), key);
  }

  /** A view of a table that has all its keys in the region, and perhaps others. */
  static <V> NavigableMap<HashedKey, V> around(Region region, NavigableMap<HashedKey, V> table) {
    var tail = table.tailMap(new HashedKey(region.least(), LEAST), true);
    return region.greatest() == -1
        ? tail
        : tail.headMap(new HashedKey(region.greatest() + 1, LEAST), false);
  }

  /** The digest of several entries is the sum of theirs. */
  long digestWith(ByteString value) {
    return Digests.mix(
        Digests.mix(hash, Digests.crc(key.bytes())), Digests.mix(value.size(), Digests.crc(value)));
  }

  long memoryWith(ByteString value) {
    return (long) ENTRY_BYTES + key.size() + value.size();
  }

  @Override
  public int compareTo(HashedKey other) {
    return hash != other.hash ? Long.compareUnsigned(hash, other.hash) : key.compareTo(other.key);
  }
}
