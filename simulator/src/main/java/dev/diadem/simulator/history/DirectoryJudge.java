package dev.diadem.simulator.history;

import com.google.protobuf.ByteString;
import dev.diadem.DiademException;
import dev.diadem.DiademException.Reason;
import dev.diadem.internal.identity.Key;
import dev.diadem.internal.identity.Name;
import dev.diadem.internal.identity.PeerRef;
import dev.diadem.internal.identity.Text;
import dev.diadem.internal.kernel.Change;
import dev.diadem.internal.kernel.Env;
import dev.diadem.internal.kernel.Listing;
import dev.diadem.internal.kernel.Reply;
import dev.diadem.internal.services.directory.Found;
import dev.diadem.simulator.SimPeer;
import dev.diadem.simulator.Simulation;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.IdentityHashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** Judges the directory's answers against the writes that were made, as docs/directory.md says. */
final class DirectoryJudge {
  /** Which entries an answer is to have. */
  enum Scope {
    ALL,
    NEAREST
  }

  /**
   * Allows for a slow clock, and for a write that times out and is left to the next check. While a
   * peer is slow, the write itself can take longer than this.
   */
  private static final long LATEST_EXPIRY = 25 * Env.SECOND;

  private record Slot(SimPeer publisher, Key key) {}

  /** {@code listed} has the members that the asker has listed throughout. */
  private record Find(SimPeer asker, Key key, Scope scope, long began, Set<PeerRef> listed) {}

  private final Truth truth;
  private final Story story;
  private final Map<Slot, List<DirectoryWrite>> writes = new LinkedHashMap<>();

  /** The member lists of the open calls, by their callers. */
  private final IdentityHashMap<Set<PeerRef>, SimPeer> open = new IdentityHashMap<>();

  private long finds;
  private long complete;
  private long excused;

  DirectoryJudge(Simulation cluster, Truth truth, Story story) {
    this.truth = truth;
    this.story = story;
    cluster.onStart(peer -> peer.listen(change -> onChange(peer, change)));
  }

  private void onChange(SimPeer peer, Change change) {
    if (change instanceof Change.Departed departed) {
      open.forEach(
          (listed, caller) -> {
            if (caller.equals(peer)) {
              listed.remove(departed.member().ref());
            }
          });
    }
  }

  /** Empty without a member list. */
  private Set<PeerRef> followListOf(SimPeer peer) {
    var listed = new HashSet<PeerRef>();
    if (!peer.core().env().settings().tuning().localView()) {
      peer.core().members.alive().forEach(member -> listed.add(member.ref()));
    }
    open.put(listed, peer);
    return listed;
  }

  Reply<Key> write(SimPeer publisher, Key key, @Nullable ByteString value, long expiresFrom) {
    var write = new DirectoryWrite(publisher, key, value, expiresFrom, followListOf(publisher));
    writes.computeIfAbsent(new Slot(publisher, key), unused -> new ArrayList<>()).add(write);
    return new Reply<>() {
      @Override
      public void succeed(Key written) {
        open.remove(write.listed);
        write.succeeded = truth.now();
      }

      @Override
      public void fail(DiademException failure) {
        open.remove(write.listed);
        if (value != null && failure.reason() != Reason.OUTCOME_UNKNOWN) {
          write.refusedAt = truth.now();
        }
      }
    };
  }

  Reply<Found> find(SimPeer asker, Key key, Scope scope) {
    var find = new Find(asker, key, scope, truth.now(), followListOf(asker));
    return new Reply<>() {
      @Override
      public void succeed(Found found) {
        open.remove(find.listed);
        judge(find, found);
      }

      @Override
      public void fail(DiademException failure) {
        open.remove(find.listed);
        if (asker.core().ready()) {
          violate(find, "failed: " + failure.getMessage());
        }
      }
    };
  }

  private void judge(Find find, Found found) {
    finds++;
    complete += found.complete() ? 1 : 0;
    var seen = new HashMap<SimPeer, ByteString>();
    int nearest = 0;
    for (Listing entry : found.entries()) {
      SimPeer publisher = truth.peer(entry.publisher().ref());
      List<DirectoryWrite> own =
          publisher == null ? null : writes.get(new Slot(publisher, find.key));
      if (own == null
          || own.stream().noneMatch(write -> entry.value().equals(write.value))
          || seen.put(publisher, entry.value()) != null) {
        violate(find, "has an entry that " + entry.publisher().name() + " did not publish");
      }
      nearest = Math.max(nearest, nearness(find.asker.name(), entry.publisher().name()));
    }
    boolean wrong = false;
    for (var slot : writes.entrySet()) {
      SimPeer publisher = slot.getKey().publisher;
      boolean inScope =
          find.scope == Scope.ALL || nearness(find.asker.name(), publisher.name()) >= nearest;
      if (!inScope && seen.containsKey(publisher)) {
        violate(find, "has " + publisher.name() + ", which is not among the nearest");
      } else if (inScope && found.complete() && slot.getKey().key.equals(find.key)) {
        wrong |= isWrongButExcused(find, slot.getValue(), seen.get(publisher));
      }
    }
    excused += wrong ? 1 : 0;
  }

  /** The last write that had succeeded before the call counts, and so may any later one. */
  private boolean isWrongButExcused(
      Find find, List<DirectoryWrite> own, @Nullable ByteString seen) {
    for (int i = own.size() - 1; i >= 0; i--) {
      DirectoryWrite write = own.get(i);
      if (write.refusedAt < find.began) {
        continue;
      }
      if (seen != null
          && seen.equals(write.value)
          && find.began - LATEST_EXPIRY > write.expiresFrom
          && !truth.hadSlowPeerSince(find.began - LATEST_EXPIRY)
          && !truth.disturbedSince(write.expiresFrom)) {
        violate(find, "says complete, and has an expired entry of " + write.publisher.name());
      }
      if (Objects.equals(write.value, seen) || (seen == null && truth.now() >= write.expiresFrom)) {
        return false;
      }
      if (write.succeeded < find.began) {
        return isExcused(find, write, seen);
      }
    }
    return false;
  }

  private boolean isExcused(Find find, DirectoryWrite missed, @Nullable ByteString seen) {
    SimPeer publisher = missed.publisher;
    boolean stays = publisher.running() && publisher.core().ready();
    if (seen == null && !stays) {
      return false;
    }
    if (wereInOneCluster(find, missed) || wasCalm(find)) {
      violate(
          find,
          "says complete, and "
              + (seen == null ? "lacks the entry of " : "has an outdated entry of ")
              + publisher.name()
              + ", whose write succeeded at "
              + story.time(missed.succeeded));
    }
    return stays && truth.together(publisher, find.asker);
  }

  /** Without member lists, peers that have been apart also need time for a broadcast. */
  private boolean wasCalm(Find find) {
    return !truth.disturbedSince(find.began)
        && !(find.asker.core().env().settings().tuning().localView()
            && truth.separatedSince(find.began));
  }

  /** Without member lists, one leader is the sign that no crash has cut the overlay in two. */
  private boolean wereInOneCluster(Find find, DirectoryWrite write) {
    SimPeer publisher = write.publisher;
    if (!find.asker.core().env().settings().tuning().localView()) {
      return find.listed.contains(publisher.ref()) && write.listed.contains(find.asker.ref());
    }
    return publisher.running()
        && truth.together(publisher, find.asker)
        && !truth.separatedSince(find.began)
        && Objects.equals(
            publisher.core().election.elected(), find.asker.core().election.elected());
  }

  /** From the definition: how many slashes the two names share. */
  private static int nearness(Name one, Name other) {
    String name = one.toString();
    return (int)
        IntStream.range(0, name.length())
            .filter(
                i -> name.charAt(i) == '/' && other.toString().startsWith(name.substring(0, i + 1)))
            .count();
  }

  /** What an answer has at rest, once every time to live has passed. */
  Map<Name, ByteString> expected(SimPeer asker, Key key, Scope scope) {
    var entries = new TreeMap<Name, ByteString>();
    for (SimPeer peer : truth.running()) {
      writes.getOrDefault(new Slot(peer, key), List.of()).stream()
          .filter(write -> !write.refused())
          .reduce((earlier, later) -> later)
          .filter(write -> !write.expires())
          .map(write -> write.value)
          .ifPresent(value -> entries.put(peer.name(), value));
    }
    int nearest =
        entries.keySet().stream().mapToInt(name -> nearness(asker.name(), name)).max().orElse(0);
    entries
        .keySet()
        .removeIf(name -> scope == Scope.NEAREST && nearness(asker.name(), name) < nearest);
    return entries;
  }

  /** A scramble may lose a write's reply. Once the answers are exact, each counts as confirmed. */
  void catchUp() {
    open.clear();
    writes.values().stream()
        .flatMap(List::stream)
        .filter(write -> !write.refused())
        .forEach(write -> write.succeeded = Math.min(write.succeeded, truth.now()));
  }

  boolean allAnswered() {
    return open.values().stream().noneMatch(SimPeer::running);
  }

  HistoryResult.Tally tally() {
    return new HistoryResult.Tally(
        finds + writes.values().stream().mapToLong(List::size).sum(), finds, complete, excused);
  }

  private void violate(Find find, String what) {
    story.violate(
        Guarantee.DIRECTORY,
        "the find of %s entries for '%s' by %s at %s %s"
            .formatted(
                Text.word(find.scope), find.key, find.asker.name(), story.time(find.began), what));
  }
}
