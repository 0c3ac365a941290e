package dev.diadem.internal.services.directory;

import com.google.protobuf.ByteString;
import dev.diadem.internal.identity.Profile;
import dev.diadem.internal.kernel.Capacity;
import dev.diadem.internal.services.hashing.Region;
import java.util.NavigableMap;
import java.util.TreeMap;

/** A holder's copy of one publisher's entries in its region. */
final class Replica {
  @Capacity(DirectoryLimits.MAX_OWN_ENTRIES)
  final NavigableMap<HashedKey, ByteString> entries = new TreeMap<>();

  Profile publisher;

  /** When the publisher last showed that the whole copy is still wanted. */
  long renewedAt;

  /** When the overlay was last asked whether the publisher is a member. */
  long soughtAt = -1;

  /** Some entries have found no room. */
  boolean truncated;

  long memory;

  Replica(Profile publisher, long renewedAt) {
    this.publisher = publisher;
    this.renewedAt = renewedAt;
  }

  long digest() {
    long sum = 0;
    for (var entry : entries.entrySet()) {
      sum += entry.getKey().digestWith(entry.getValue());
    }
    return sum;
  }

  void trimTo(Region region) {
    entries.keySet().removeIf(key -> !region.contains(key.hash()));
    recount();
  }

  /** A figure far too high would refuse the very calls that lead to a recount. */
  long plausibleMemory() {
    if (memory < 0 || memory > entries.size() * 2L * DirectoryLimits.MAX_VALUE_BYTES) {
      recount();
    }
    return memory;
  }

  void recount() {
    memory = 0;
    entries.forEach((key, value) -> memory += key.memoryWith(value));
  }
}
