package dev.diadem.internal.path;

import static java.util.Objects.requireNonNull;

import dev.diadem.internal.identity.PeerRef;
import dev.diadem.internal.kernel.Capacity;
import dev.diadem.internal.kernel.Count;
import dev.diadem.internal.kernel.Env;
import dev.diadem.internal.kernel.RateLimit;
import dev.diadem.internal.wire.Admission;
import dev.diadem.internal.wire.Wire;
import dev.diadem.proto.PathProbe;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Looks for a route to a peer that has stopped answering, for as long as some layer goes on asking
 * it. Each round probes the direct route and the present one, and one more relay than the round
 * before, up to three. The cause may be overload, so it starts gently.
 */
final class PathSearch {
  private static final int MAX_SEARCHES = 1024;
  private static final long ROUND = 100 * Env.MILLISECOND;

  /**
   * The present route gets so many last probes once another has answered, so that loss alone hardly
   * ever changes a path.
   */
  private static final int LAST_PROBES = 5;

  private static final long LAST_CHANCE = 20 * Env.MILLISECOND;
  private static final int RELAYS_A_ROUND = 3;

  /** By now the peer is most likely dead, so rounds get further apart. */
  private static final int QUICK_ROUNDS = 8;

  /** For all searches together, so that a mass failure causes no storm. */
  private static final int RELAYS_A_SECOND = 300;

  private static final int MAX_TRIED = 128;
  private static final long LINGER = Env.SECOND;

  /**
   * Rounds stop for this long once a route has answered. If that answer was slow, the wait for the
   * present route is longer, and a quicker answer can still cut it short.
   */
  private static final long REST = 500 * Env.MILLISECOND;

  /** A route that has answered, other than the present one. */
  private record Found(@Nullable PeerRef relay, long roundTrip, long at) {}

  private static final class Search {
    @Capacity(MAX_TRIED)
    final Set<PeerRef> tried = new LinkedHashSet<>();

    long roundAt = -1;
    int rounds;
    @Nullable Found found;
  }

  private final Env env;
  private final Wire wire;
  private final PathTable table;
  private final Transmitter transmitter;
  private final RelayCandidates candidates;
  private final RateLimit relayProbes;

  @Capacity(MAX_SEARCHES)
  private final Map<PeerRef, Search> searches = new LinkedHashMap<>();

  PathSearch(
      Env env, Wire wire, PathTable table, Transmitter transmitter, RelayCandidates candidates) {
    this.env = env;
    this.wire = wire;
    this.table = table;
    this.transmitter = transmitter;
    this.candidates = candidates;
    this.relayProbes = new RateLimit(env, RELAYS_A_SECOND, RELAYS_A_SECOND);
  }

  /**
   * Unless one is under way. A service takes requests from anybody, so it tests only addresses that
   * have answered.
   */
  void begin(PeerRef peer, Path path) {
    if (!searches.containsKey(peer)
        && searches.size() < MAX_SEARCHES
        && (!env.self().isService() || wire.trust(peer) == Admission.Trust.VERIFIED)) {
      env.count(Count.PATH_SEARCHES);
      path.askedAt = env.now();
      var search = new Search();
      searches.put(peer, search);
      advance(peer, path, search);
    }
  }

  /** Likewise, but tries relays at once. Says whether there are any. */
  boolean beginWithRelays(PeerRef peer, Path path) {
    begin(peer, path);
    Search search = searches.get(peer);
    if (search != null) {
      search.tried.clear();
    }
    return search != null && tryRelays(peer, search, RELAYS_A_ROUND);
  }

  void end(PeerRef peer) {
    if (!searches.isEmpty()) {
      searches.remove(peer);
    }
  }

  /** Whether another route has answered, and will be taken unless the present one does so soon. */
  boolean hasFound(PeerRef peer) {
    Search search = searches.get(peer);
    return search != null && search.found != null;
  }

  /** A probe by another route than the present one has been answered. */
  void onOtherRoute(PeerRef peer, Path path, @Nullable PeerRef relay, long roundTrip) {
    Search search = searches.get(peer);
    if (search != null && (search.found == null || roundTrip < search.found.roundTrip / 4)) {
      search.found = new Found(relay, roundTrip, env.now());
      for (int i = 0; i < LAST_PROBES; i++) {
        transmitter.sendProbe(peer, path.relay(), PathProbe.Purpose.SEARCH);
      }
      var unused = settleIfDue(peer, path, search.found);
    } else if (search != null && relay == null) {
      search.found = new Found(null, roundTrip, requireNonNull(search.found).at);
    }
  }

  /** Says whether the search is over. */
  private boolean settleIfDue(PeerRef peer, Path path, Found found) {
    long roundTrip = Math.max(0, Math.min(found.roundTrip, RoundTrip.LONGEST));
    // The estimate of the present route may date from a time when the peer was slow.
    long allowance = Math.min(path.allowance(), 8 * roundTrip + env.localHealth().allowance());
    long left = LAST_CHANCE + Math.max(2 * roundTrip, allowance) - env.since(found.at);
    if (left > 0) {
      env.wakeIn(left);
    } else {
      searches.remove(peer);
      path.switchTo(found.relay);
      transmitter.sendProbe(peer, found.relay, PathProbe.Purpose.SEARCH);
    }
    return left <= 0;
  }

  void tick() {
    if (searches.isEmpty()) {
      return;
    }
    for (var entry : List.copyOf(searches.entrySet())) {
      Path path = table.get(entry.getKey());
      if (path == null
          || (entry.getValue().found == null
              && env.since(path.askedAt) > LINGER + 2 * path.allowance())) {
        searches.remove(entry.getKey());
      } else {
        advance(entry.getKey(), path, entry.getValue());
      }
    }
  }

  private void advance(PeerRef peer, Path path, Search search) {
    Found found = search.found;
    if (found != null && (settleIfDue(peer, path, found) || env.since(found.at) < REST)) {
      return;
    }
    search.rounds = Math.max(0, Math.min(search.rounds, QUICK_ROUNDS));
    long gap = path.probeGap(search.rounds < QUICK_ROUNDS ? ROUND : 2 * ROUND);
    if (env.since(search.roundAt) >= gap) {
      transmitter.sendProbe(peer, null, PathProbe.Purpose.SEARCH);
      if (path.relay() != null) {
        transmitter.sendProbe(peer, path.relay(), PathProbe.Purpose.SEARCH);
      }
      if (search.rounds > 0) {
        var unused = tryRelays(peer, search, Math.min(search.rounds, RELAYS_A_ROUND));
      }
      search.rounds++;
      search.roundAt = env.now();
    }
    env.wakeIn(gap - env.since(search.roundAt));
  }

  private boolean tryRelays(PeerRef peer, Search search, int count) {
    if (peer.isService() || env.self().isService()) {
      return false;
    }
    List<PeerRef> relays =
        candidates.pick(peer, count, other -> !search.tried.contains(other) && !isSilent(other));
    for (PeerRef relay : relays) {
      if (relayProbes.take()) {
        search.tried.add(relay);
        transmitter.sendProbe(peer, relay, PathProbe.Purpose.SEARCH);
      }
    }
    if (relays.size() < count || search.tried.size() > MAX_TRIED - RELAYS_A_ROUND) {
      if (search.rounds > 1 && relayProbes.take()) {
        candidates.askForMore(peer, relays.isEmpty() ? search.tried : relays);
      }
      search.tried.clear();
    }
    return !relays.isEmpty();
  }

  /** Whether the first round of a search for this peer has gone unanswered. */
  private boolean isSilent(PeerRef peer) {
    Search search = searches.get(peer);
    return search != null && search.rounds > 1;
  }
}
