package dev.diadem.internal.services.directory;

import dev.diadem.internal.identity.Key;
import dev.diadem.internal.identity.PeerRef;
import dev.diadem.internal.kernel.Capacity;
import dev.diadem.internal.kernel.Count;
import dev.diadem.internal.kernel.Env;
import dev.diadem.proto.DirectoryMessage;
import java.util.Map;
import java.util.NavigableMap;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/** The peers that a holder tells when the answer for a key may have changed. Each is told once. */
final class Watchers {
  private static final int MAX_WATCHERS = 65_536;
  private static final long LEASE = 3 * Finder.WATCH_INTERVAL;

  private record Watcher(Key key, long id, @Nullable PeerRef peer) implements Comparable<Watcher> {
    @Override
    public int compareTo(Watcher other) {
      int byKey = key.compareTo(other.key);
      return byKey != 0 ? byKey : Long.compare(id, other.id);
    }
  }

  private final Env env;
  private final Mailbox mailbox;

  /** When each last asked. */
  @Capacity(MAX_WATCHERS)
  private final NavigableMap<Watcher, Long> watchers = new TreeMap<>();

  Watchers(Env env, Mailbox mailbox) {
    this.env = env;
    this.mailbox = mailbox;
  }

  /** One that finds no room still learns of a change when it next asks. */
  void add(Key key, PeerRef peer) {
    if (watchers.size() < MAX_WATCHERS) {
      watchers.put(new Watcher(key, peer.id(), peer), env.now());
    } else {
      env.count(Count.OVERFLOWS);
    }
  }

  void tell(Key key) {
    if (!watchers.isEmpty()) {
      tell(
          watchers.subMap(
              new Watcher(key, Long.MIN_VALUE, null),
              true,
              new Watcher(key, Long.MAX_VALUE, null),
              true));
    }
  }

  void tellAll() {
    tell(watchers);
  }

  private void tell(Map<Watcher, Long> some) {
    for (Watcher watcher : some.keySet()) {
      if (watcher.peer != null) {
        mailbox.send(watcher.peer, DirectoryMessage.newBuilder().setChanged(watcher.key.bytes()));
      }
    }
    some.clear();
  }

  void expire() {
    watchers.values().removeIf(at -> env.since(at) > LEASE);
  }
}
