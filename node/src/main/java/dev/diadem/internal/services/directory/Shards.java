package dev.diadem.internal.services.directory;

import com.google.protobuf.ByteString;
import com.google.protobuf.UnsafeByteOperations;
import dev.diadem.internal.identity.PeerRef;
import dev.diadem.internal.identity.Profile;
import dev.diadem.internal.kernel.Capacity;
import dev.diadem.internal.kernel.ClusterWide;
import dev.diadem.internal.kernel.CoreMemory;
import dev.diadem.internal.kernel.Env;
import dev.diadem.internal.services.hashing.Region;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.function.BiConsumer;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * This peer's shards. Every change of their entries or standing passes here, so watchers hear it.
 */
final class Shards {
  private static final long KEPT_UNUSED = 60 * Env.SECOND;

  private final Env env;
  private final Watchers watchers;

  @Capacity(Prefixes.MOST)
  @ClusterWide
  private final Map<String, Shard> byPrefix = new LinkedHashMap<>();

  Shards(Env env, Watchers watchers) {
    this.env = env;
    this.watchers = watchers;
  }

  boolean isEmpty() {
    return byPrefix.isEmpty();
  }

  void forEach(BiConsumer<String, Shard> action) {
    byPrefix.forEach(action);
  }

  @Nullable Shard get(String prefix) {
    return byPrefix.get(prefix);
  }

  /** Null if the prefix is not one of this peer's. */
  @Nullable Shard open(String prefix) {
    return byPrefix.computeIfAbsent(prefix, unused -> isOurs(prefix) ? new Shard() : null);
  }

  private boolean isOurs(String prefix) {
    return Prefixes.of(env.name()).contains(prefix);
  }

  Region regionOf(Shard shard) {
    return new Region(env.name().bits(), shard.mask);
  }

  /** The replicas stay, for incomplete answers and to spare the next claim their transfer. */
  void giveUp(Shard shard) {
    if (shard.phase == Shard.Phase.HELD) {
      watchers.tellAll();
    }
    shard.phase = Shard.Phase.UNCLAIMED;
    shard.pulls.clear();
  }

  void meetOldRelease(Shard shard) {
    giveUp(shard);
    shard.oldReleaseAt = env.now();
    shard.wantedAt = -1;
  }

  void narrow(Shard shard, long bits) {
    if ((shard.mask | bits) != shard.mask) {
      shard.mask |= bits;
      if (shard.phase == Shard.Phase.HELD) {
        watchers.tellAll();
      }
    }
  }

  /** Null if there is no room for another. */
  @Nullable Replica replicaFor(Shard shard, PeerRef peer, Profile publisher) {
    Replica replica = shard.replicas.get(peer);
    if (replica == null && shard.replicas.size() < Shard.MAX_PUBLISHERS) {
      replica = new Replica(publisher, env.now());
      shard.replicas.put(peer, replica);
    } else if (replica != null && !replica.publisher.equals(publisher)) {
      replica.publisher = publisher;
      replica.entries.keySet().forEach(key -> watchers.tell(key.key()));
    }
    return replica;
  }

  /** Says whether there was room. */
  boolean put(Replica replica, HashedKey key, ByteString value) {
    ByteString old = replica.entries.get(key);
    long more = key.memoryWith(value) - (old == null ? 0 : key.memoryWith(old));
    CoreMemory memory = env.memory();
    if (more > 0 && !memory.admits(memory.held(CoreMemory.Use.HELD_ENTRIES), more)) {
      return false;
    }
    if (!value.equals(old)) {
      // A copy, since the value may be a view of a much larger buffer.
      replica.entries.put(key, UnsafeByteOperations.unsafeWrap(value.toByteArray()));
      changed(replica, key, more);
    }
    return true;
  }

  void remove(Replica replica, HashedKey key) {
    ByteString old = replica.entries.remove(key);
    if (old != null) {
      changed(replica, key, -key.memoryWith(old));
    }
  }

  private void changed(Replica replica, HashedKey key, long moreMemory) {
    replica.memory += moreMemory;
    env.memory().add(CoreMemory.Use.HELD_ENTRIES, moreMemory);
    watchers.tell(key.key());
  }

  void dropIfEmpty(Shard shard, PeerRef publisher) {
    Replica replica = shard.replicas.get(publisher);
    if (replica != null && replica.entries.isEmpty() && !replica.truncated) {
      shard.replicas.remove(publisher);
    }
  }

  void drop(Shard shard, PeerRef publisher) {
    shard.pulls.remove(publisher);
    Replica replica = shard.replicas.remove(publisher);
    if (replica != null) {
      env.memory().add(CoreMemory.Use.HELD_ENTRIES, -replica.memory);
      replica.entries.keySet().forEach(key -> watchers.tell(key.key()));
    }
  }

  int entries() {
    return replicas().mapToInt(replica -> replica.entries.size()).sum();
  }

  private Stream<Replica> replicas() {
    return byPrefix.values().stream().flatMap(shard -> shard.replicas.values().stream());
  }

  void housekeep() {
    byPrefix
        .entrySet()
        .removeIf(
            entry ->
                !isOurs(entry.getKey())
                    || (entry.getValue().replicas.isEmpty()
                        && env.since(entry.getValue().wantedAt) > KEPT_UNUSED));
    env.memory()
        .set(
            CoreMemory.Use.HELD_ENTRIES,
            isEmpty() ? 0 : replicas().mapToLong(Replica::plausibleMemory).sum());
  }
}
