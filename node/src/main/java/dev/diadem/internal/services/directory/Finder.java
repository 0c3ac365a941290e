package dev.diadem.internal.services.directory;

import dev.diadem.DiademException;
import dev.diadem.internal.identity.Key;
import dev.diadem.internal.identity.PeerRef;
import dev.diadem.internal.kernel.Capacity;
import dev.diadem.internal.kernel.Change;
import dev.diadem.internal.kernel.Count;
import dev.diadem.internal.kernel.Env;
import dev.diadem.internal.kernel.Layer;
import dev.diadem.internal.kernel.NotState;
import dev.diadem.internal.kernel.Reply;
import dev.diadem.internal.overlay.Overlay;
import dev.diadem.internal.overlay.OverlayComponent;
import dev.diadem.internal.services.hashing.Holder;
import dev.diadem.proto.DirectoryFind;
import dev.diadem.proto.DirectoryReply;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Answers the application's finds, and repeats those for the keys that it watches. */
final class Finder extends OverlayComponent implements Layer {
  /** This renews the watch at the holder, and finds a holder that has changed without a word. */
  static final long WATCH_INTERVAL = 5 * Env.SECOND;

  /** Changes that follow each other closely give one event. */
  private static final long WATCH_GAP = 20 * Env.MILLISECOND;

  private static final class Watch {
    /** The digest of the answer that the application has, or 0. */
    long known;

    /** Its holder at the last answer. */
    @Nullable PeerRef holder;

    long askedAt = -1;
    boolean asking;
    boolean stale;
  }

  private final HolderCalls calls;
  private final KnownHolders holders;

  @NotState(NotState.Reason.INPUT)
  private final Set<Key> watched = new LinkedHashSet<>();

  @Capacity(DirectoryLimits.MAX_WATCHES)
  private final Map<Key, Watch> watches = new HashMap<>();

  Finder(Overlay overlay, HolderCalls calls, KnownHolders holders) {
    super(overlay);
    this.holders = holders;
    this.calls = calls;
  }

  /** Stops at the first of the prefixes whose holder has an entry. */
  void find(HashedKey key, List<String> prefixes, Reply<Found> reply) {
    if (!calls.refuses(reply)) {
      ask(key, prefixes, env.now(), reply.from(this::count));
    }
  }

  private Found count(Found found) {
    env.count(Count.DIRECTORY_FINDS);
    env.count(Count.DIRECTORY_INCOMPLETE, found.complete() ? 0 : 1);
    return found;
  }

  private void ask(HashedKey key, List<String> prefixes, long began, Reply<Found> reply) {
    calls.find(
        prefixes.get(0),
        key,
        DirectoryFind.getDefaultInstance(),
        began,
        new Reply<>() {
          @Override
          public void succeed(DirectoryReply answer) {
            Found here = Found.of(answer);
            if (!here.entries().isEmpty() || prefixes.size() == 1) {
              reply.succeed(here);
            } else {
              ask(
                  key,
                  prefixes.subList(1, prefixes.size()),
                  began,
                  reply.from(
                      outer -> new Found(outer.entries(), outer.complete() && here.complete())));
            }
          }

          @Override
          public void fail(DiademException failure) {
            reply.fail(failure);
          }
        });
  }

  void watch(Key key) {
    watched.add(key);
    watches.put(key, new Watch());
    env.wakeIn(0);
  }

  void unwatch(Key key) {
    watched.remove(key);
    watches.remove(key);
  }

  void onChanged(Key key) {
    Watch watch = watches.get(key);
    if (watch != null) {
      watch.stale = true;
      env.wakeIn(0);
    }
  }

  /** A holder that has crashed tells nobody. */
  @Override
  public void onFailed(PeerRef peer) {
    for (Watch watch : watches.values()) {
      if (peer.equals(watch.holder)) {
        watch.stale = true;
        env.wakeIn(0);
      }
    }
  }

  @Override
  public void housekeep() {
    watches.keySet().retainAll(watched);
  }

  @Override
  public void tick() {
    if (env.leaving()) {
      return;
    }
    for (Key key : watched) {
      Watch watch = watches.computeIfAbsent(key, unused -> new Watch());
      long age = env.since(watch.askedAt);
      if (watch.asking && age <= DirectoryLimits.TIMEOUT + Env.SECOND) {
        continue;
      }
      if (age >= (watch.stale ? WATCH_GAP : WATCH_INTERVAL) && !calls.isFull()) {
        refresh(key, watch);
      } else if (watch.stale) {
        env.wakeIn(WATCH_GAP);
      }
    }
  }

  private void refresh(Key key, Watch watch) {
    watch.asking = true;
    watch.stale = false;
    watch.askedAt = env.now();
    var hashed = HashedKey.of(key);
    calls.find(
        "",
        hashed,
        DirectoryFind.newBuilder().setWatch(true).setKnown(watch.known).build(),
        env.now(),
        new Reply<>() {
          @Override
          public void succeed(DirectoryReply answer) {
            Holder holder = holders.holderOf("", hashed.hash());
            watch.holder = holder == null ? null : holder.peer();
            end(key, watch, answer.getUnchanged() ? null : Found.of(answer));
          }

          @Override
          public void fail(DiademException failure) {
            if (env.leaving()) {
              return;
            }
            env.warn(
                Count.DIRECTORY_WATCH_FAILURES,
                () -> "A watch of the directory is out of date: " + failure.getMessage());
            watch.known = 0;
            end(key, watch, null);
            if (watch.equals(watches.get(key))) {
              env.host().publish(new Change.DirectoryUnreachable(key));
            }
          }
        });
  }

  private void end(Key key, Watch watch, @Nullable Found changed) {
    watch.asking = false;
    if (changed != null && watch.equals(watches.get(key))) {
      watch.known = changed.digest();
      env.host().publish(new Change.DirectoryChanged(key, changed.entries(), changed.complete()));
    }
    if (watch.stale) {
      env.wakeIn(0);
    }
  }
}
