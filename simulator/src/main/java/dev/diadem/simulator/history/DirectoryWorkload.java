package dev.diadem.simulator.history;

import static java.util.Objects.requireNonNull;

import com.google.protobuf.ByteString;
import dev.diadem.internal.identity.Digests;
import dev.diadem.internal.identity.Key;
import dev.diadem.internal.identity.Name;
import dev.diadem.internal.identity.Text;
import dev.diadem.internal.kernel.Change;
import dev.diadem.internal.kernel.Env;
import dev.diadem.internal.kernel.Reply;
import dev.diadem.internal.services.directory.Found;
import dev.diadem.simulator.SimPeer;
import dev.diadem.simulator.Simulation;
import dev.diadem.simulator.history.DirectoryJudge.Scope;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Supplier;
import java.util.random.RandomGenerator;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** An application that publishes, withdraws, finds and watches a few keys. */
final class DirectoryWorkload {
  private static final List<Key> KEYS =
      IntStream.range(0, 6).mapToObj(number -> Key.of("service" + number)).toList();
  private static final long LONGEST_LIFE = 3 * Env.SECOND;

  /** The answer that a peer has last been told for the one key that it watches. */
  private record Watching(Key key, Found last) {}

  private final Simulation cluster;
  private final DirectoryJudge judge;
  private final Map<SimPeer, Watching> watching = new LinkedHashMap<>();
  private int values;

  DirectoryWorkload(Simulation cluster, DirectoryJudge judge) {
    this.cluster = cluster;
    this.judge = judge;
    cluster.onStart(peer -> peer.listen(change -> onChange(peer, change)));
  }

  /** Puts a name into one of three sites, and some into a part of that. */
  static String inSite(String name) {
    int letter = name.charAt(0) - 'a';
    return (char) ('a' + letter / 9 * 9) + (letter % 3 == 0 ? "/x/" : "/") + name;
  }

  private void onChange(SimPeer peer, Change change) {
    if (change instanceof Change.DirectoryChanged changed) {
      watching.put(
          peer, new Watching(changed.key(), new Found(changed.entries(), changed.complete())));
    }
  }

  /** Every peer publishes, and some begin to watch. */
  void begin(RandomGenerator random) {
    for (SimPeer peer : cluster.peers()) {
      publish(peer, anyKey(random), random);
      if (random.nextInt(3) == 0) {
        Key key = anyKey(random);
        watching.put(peer, new Watching(key, new Found(List.of(), false)));
        peer.command(core -> core.directory.watch(key));
      }
    }
  }

  private static Key anyKey(RandomGenerator random) {
    return KEYS.get(random.nextInt(KEYS.size()));
  }

  void callAtRandom(RandomGenerator random) {
    List<SimPeer> able = cluster.peers().stream().filter(Workload::canCall).toList();
    if (able.isEmpty()) {
      return;
    }
    SimPeer caller = able.get(random.nextInt(able.size()));
    Key key = anyKey(random);
    switch (random.nextInt(8)) {
      case 0, 1 -> publish(caller, key, random);
      case 2 -> {
        Reply<Key> reply = judge.write(caller, key, null, Long.MAX_VALUE);
        caller.command(core -> core.directory.withdraw(key, reply));
      }
      case 3, 4 -> find(caller, key, Scope.NEAREST, judge.find(caller, key, Scope.NEAREST));
      default -> find(caller, key, Scope.ALL, judge.find(caller, key, Scope.ALL));
    }
  }

  private void publish(SimPeer caller, Key key, RandomGenerator random) {
    ByteString value =
        ByteString.copyFromUtf8(++values + ".".repeat(random.nextInt(16) == 0 ? 4000 : 1));
    if (random.nextInt(6) == 0) {
      long life = random.nextLong(LONGEST_LIFE);
      // Its clock may be fast.
      Reply<Key> reply = judge.write(caller, key, value, cluster.scheduler().now() + life * 3 / 4);
      caller.command(core -> core.directory.publish(key, value, life, reply));
    } else {
      Reply<Key> reply = judge.write(caller, key, value, Long.MAX_VALUE);
      caller.command(core -> core.directory.publish(key, value, reply));
    }
  }

  private static void find(SimPeer asker, Key key, Scope scope, Reply<Found> reply) {
    asker.command(
        core -> {
          if (scope == Scope.ALL) {
            core.directory.find(key, reply);
          } else {
            core.directory.findNearest(key, reply);
          }
        });
  }

  /**
   * Asks for every key in both ways, and for its holder, from peers picked at random. Each supplier
   * says what is wrong so far, or gives null.
   */
  List<Supplier<@Nullable String>> askEverything(RandomGenerator random) {
    List<SimPeer> peers = cluster.peers();
    var flaws = new ArrayList<Supplier<@Nullable String>>();
    for (Key key : KEYS) {
      for (Scope scope : Scope.values()) {
        SimPeer asker = peers.get(random.nextInt(peers.size()));
        var answer = new ArrayList<Found>();
        find(asker, key, scope, Reply.onSuccess(answer::add));
        flaws.add(() -> flawOf(asker, key, scope, answer.isEmpty() ? null : answer.get(0)));
      }
      flaws.add(
          lookUp(
              peers.get(random.nextInt(peers.size())),
              key,
              peers.get(random.nextInt(peers.size())),
              random));
    }
    watching.keySet().stream()
        .filter(SimPeer::running)
        .forEach(
            peer ->
                flaws.add(
                    () -> {
                      Watching watch = requireNonNull(watching.get(peer));
                      String flaw = flawOf(peer, watch.key, Scope.ALL, watch.last);
                      return flaw == null ? null : "for a watch, " + flaw;
                    }));
    return flaws;
  }

  private @Nullable String flawOf(SimPeer asker, Key key, Scope scope, @Nullable Found found) {
    String call =
        "the find of " + Text.word(scope) + " entries for '" + key + "' by " + asker.name();
    if (found == null || !found.complete()) {
      return call + (found == null ? " has no answer" : " is incomplete");
    }
    Map<Name, ByteString> expected = judge.expected(asker, key, scope);
    boolean exact =
        found.entries().size() == expected.size()
            && found.entries().stream()
                .allMatch(entry -> entry.value().equals(expected.get(entry.publisher().name())));
    return exact
        ? null
        : "%s has the entries of %s, and not exactly those of %s"
            .formatted(
                call,
                found.entries().stream().map(entry -> entry.publisher().name()).toList(),
                expected.keySet());
  }

  private Supplier<@Nullable String> lookUp(
      SimPeer asker, Key key, SimPeer member, RandomGenerator random) {
    String name = member.name().toString();
    String prefix = name.substring(0, random.nextInt(Math.min(3, name.length()) + 1));
    long hash = Digests.sha256(key.bytes().toByteArray());
    Name holder =
        cluster.peers().stream()
            .map(SimPeer::name)
            .filter(other -> other.toString().startsWith(prefix))
            .min(Comparator.comparingLong(other -> other.bits() ^ hash ^ Long.MIN_VALUE))
            .orElseThrow();
    var answer = new ArrayList<Name>();
    asker.command(
        core ->
            core.hashRouter.lookup(
                prefix, hash, Reply.onSuccess(found -> answer.add(found.route().owner().name()))));
    return () ->
        answer.equals(List.of(holder))
            ? null
            : "the lookup by hash of '%s' in '%s' gave %s, and not %s"
                .formatted(key, prefix, answer, holder);
  }
}
