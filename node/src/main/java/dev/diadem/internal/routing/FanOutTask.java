package dev.diadem.internal.routing;

import com.google.protobuf.ByteString;
import dev.diadem.internal.identity.Interval;
import dev.diadem.internal.identity.Name;
import dev.diadem.internal.identity.PeerRef;
import dev.diadem.internal.kernel.ClusterWide;
import dev.diadem.internal.kernel.Reply;
import dev.diadem.internal.kernel.TimeLimit;
import dev.diadem.internal.link.Links;
import dev.diadem.proto.AppMessage;
import dev.diadem.proto.Echo;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.SortedMap;
import java.util.TreeMap;

/** One peer's share of one fan-out: its own visit, and the branches that have yet to echo. */
final class FanOutTask {
  /** What all contributions and fingerprints may add up to, so that an echo fits in a message. */
  private static final int MAX_ECHO_BYTES = Links.MAX_MESSAGE_BYTES - (1 << 12);

  private static final int CONTRIBUTION_OVERHEAD = 12;

  /**
   * What a task has gathered.
   *
   * @param visited the {@link #fingerprint}s of the peers that are known to have been reached
   */
  record Gathered(FanOutResult result, Set<Integer> visited) {
    static Gathered withoutContributions(FanOutResult result) {
      return new Gathered(result.withoutContributions(), Set.of());
    }

    Echo echo(long branch) {
      var echo =
          Echo.newBuilder()
              .setBranch(branch)
              .setComplete(result.complete())
              .setReached(result.reached())
              .addAllVisited(visited);
      for (var part : result.contributions().entrySet()) {
        echo.addContributionsBuilder().setName(part.getKey().bytes()).setPayload(part.getValue());
      }
      return echo.build();
    }
  }

  final AppMessage message;
  final TimeLimit limit;
  final long began;
  private final Reply<Gathered> done;

  /** By the token that each was sent with. */
  @ClusterWide final Map<Long, Branches.Branch> sent = new LinkedHashMap<>();

  /** Intervals that have no branch yet, or have lost theirs. */
  @ClusterWide final List<Interval> unsent = new ArrayList<>();

  /** At the caller: those of its members in range that no echo has accounted for. */
  final Set<PeerRef> missing = new LinkedHashSet<>();

  /** The neighbours whose links hold our request, or have had no room for it. */
  final Set<PeerRef> inTransit = new LinkedHashSet<>();

  /** Some unsent interval was sent before, so peers may get the message again. */
  boolean recut;

  /** At the caller: its recipients are not known yet. */
  boolean searching;

  long extendedAt;
  boolean ownPartOwed;
  private final SortedMap<Name, ByteString> contributions = new TreeMap<>();
  private final Set<Integer> visited = new HashSet<>();
  private boolean complete = true;
  private int reached;
  private int askedDirectly;

  FanOutTask(AppMessage message, TimeLimit limit, long began, Reply<Gathered> done) {
    this.limit = limit;
    this.began = began;
    this.extendedAt = began;
    this.message = message;
    this.done = done;
  }

  static int fingerprint(PeerRef peer) {
    return (int) (peer.id() >>> 32);
  }

  void add(FanOutResult part, Collection<Integer> fingerprints) {
    complete &= part.complete();
    reached += part.reached();
    contributions.putAll(part.contributions());
    visited.addAll(fingerprints);
  }

  Collection<ByteString> contributions() {
    return contributions.values();
  }

  /** Takes the echo of a member that was asked for itself alone, which needs no fingerprint. */
  void found(PeerRef peer) {
    if (missing.remove(peer)) {
      askedDirectly++;
      visited.add(fingerprint(peer));
    }
  }

  /** Takes back the branches that went to a peer, and no longer expects it. */
  void recall(PeerRef gone) {
    missing.remove(gone);
    sent.values().stream()
        .filter(branch -> gone.equals(branch.neighbor()))
        .forEach(branch -> unsent.add(branch.interval()));
    recut |= sent.values().removeIf(branch -> gone.equals(branch.neighbor()));
    inTransit.remove(gone);
  }

  /** Whether the tree has answered, which may still leave some members {@link #missing}. */
  boolean answered() {
    return !searching && !ownPartOwed && sent.isEmpty() && unsent.isEmpty();
  }

  /** Works out who is still missing, once the tree has answered. */
  void account() {
    missing.removeIf(
        peer ->
            !complete
                || visited.contains(fingerprint(peer))
                || contributions.containsKey(peer.name()));
  }

  void reportProgress() {
    done.progress();
  }

  /** Hands over what has been gathered, whether or not that is everything. */
  void finish() {
    var kept = new TreeMap<Name, ByteString>();
    int room = MAX_ECHO_BYTES - Integer.BYTES * visited.size();
    for (var entry : contributions.entrySet()) {
      int size = entry.getKey().bytes().size() + entry.getValue().size() + CONTRIBUTION_OVERHEAD;
      if (size <= room) {
        room -= size;
        kept.put(entry.getKey(), entry.getValue());
      }
    }
    boolean whole =
        complete && answered() && missing.isEmpty() && kept.size() == contributions.size();
    // Where the tree has passed through the release 46989d7, it may have counted those asked
    // directly.
    int count = Math.max(reached - askedDirectly, Math.max(visited.size(), contributions.size()));
    done.succeed(new Gathered(new FanOutResult(whole, count, kept), visited));
  }
}
