package dev.diadem.simulator.history;

import dev.diadem.internal.failure.FailureDetector;
import dev.diadem.internal.identity.Address;
import dev.diadem.internal.identity.PeerRef;
import dev.diadem.internal.kernel.Count;
import dev.diadem.internal.kernel.Env;
import dev.diadem.simulator.PairLimits;
import dev.diadem.simulator.Referee;
import dev.diadem.simulator.SimPeer;
import dev.diadem.simulator.Simulation;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.BiConsumer;
import org.jspecify.annotations.Nullable;

/**
 * What the checker knows and no peer does: who runs, who can reach whom, and whether the cluster is
 * disturbed. It is so from a crash, a verdict on a live peer, an expired hand-over or the start of
 * a second cluster, until it has been legal for a while. Loss, pauses and splits disturb it only if
 * they cause those.
 */
final class Truth {
  /** Longer than a range goes on following the list. */
  private static final long CALM_AFTER = 2500 * Env.MILLISECOND;

  private final Simulation cluster;
  private final Referee referee;
  private final Story story;
  private final Map<PeerRef, SimPeer> everyone = new LinkedHashMap<>();

  /** Each is one side of a split that lasts. */
  private final List<Set<Address>> cuts = new ArrayList<>();

  private final List<Runnable> onSeparation = new ArrayList<>();
  private final List<BiConsumer<SimPeer, SimPeer>> onFalseVerdict = new ArrayList<>();
  private final Map<SimPeer, Long> pauses = new HashMap<>();
  private int lastingFaults;
  private int slowPeers;
  private long slowAt = -1;
  private long expiries;
  private long disturbedAt = -1;
  private long separatedAt = -1;

  /** When a broadcast had first had time to reach all after {@link #separatedAt}, if it has. */
  private long reunitedAt;

  /** When a split or a pause, which stops a broadcast without any verdict, was last seen. */
  private long obstructedAt;

  private long lastFault;
  private long calmAt;
  private long illegalAt;

  Truth(Simulation cluster, Story story) {
    this.cluster = cluster;
    this.story = story;
    this.referee = new Referee(cluster);
    cluster.network().block((from, to) -> !connected(from, to));
    cluster.onStart(this::observe);
  }

  private void observe(SimPeer peer) {
    everyone.put(peer.ref(), peer);
    peer.core()
        .detector
        .listen(
            new FailureDetector.Listener() {
              @Override
              public void onFailed(PeerRef failed) {
                SimPeer victim = everyone.get(failed);
                if (victim != null && victim.running()) {
                  disturbedAt = now();
                  separatedAt = now();
                  onFalseVerdict.forEach(listener -> listener.accept(peer, victim));
                }
              }
            });
  }

  /** Scrambling may have given a peer another incarnation. */
  void catchUp() {
    everyone.clear();
    running().forEach(peer -> everyone.put(peer.ref(), peer));
  }

  long now() {
    return cluster.scheduler().now();
  }

  List<SimPeer> running() {
    return cluster.peers();
  }

  /** The dead too. */
  Collection<SimPeer> everyone() {
    return everyone.values();
  }

  @Nullable SimPeer peer(PeerRef ref) {
    return everyone.get(ref);
  }

  /** Told after each split and each pause has begun. */
  void onSeparation(Runnable listener) {
    onSeparation.add(listener);
  }

  /** Told who has taken which live peer for failed. */
  void onFalseVerdict(BiConsumer<SimPeer, SimPeer> listener) {
    onFalseVerdict.add(listener);
  }

  boolean connected(Address one, Address other) {
    for (Set<Address> side : cuts) {
      if (side.contains(one) != side.contains(other)) {
        return false;
      }
    }
    return true;
  }

  /** A pair that is cut needs a relay, and a split or a pause can take its only one away. */
  boolean hasRoute(SimPeer one, SimPeer other) {
    PairLimits limits = cluster.network().limits();
    return connected(one.address(), other.address())
        && (limits.isWhole(one.address(), other.address())
            || running().stream()
                .filter(relay -> !relay.paused() && connected(relay.address(), one.address()))
                .anyMatch(
                    relay ->
                        limits.isWhole(relay.address(), one.address())
                            && limits.isWhole(relay.address(), other.address())));
  }

  /** Whether both run, on one side of every split. */
  boolean together(SimPeer one, SimPeer other) {
    return !one.paused() && !other.paused() && connected(one.address(), other.address());
  }

  void cut(Set<Address> side) {
    cuts.add(side);
    beginFault();
  }

  void heal(Set<Address> side) {
    cuts.remove(side);
    endFault();
  }

  void pause(SimPeer peer, long length) {
    peer.pause(Duration.ofNanos(length));
    pauses.put(peer, length);
  }

  /** The length of the pause that a peer is in, or 0. */
  long pauseOf(SimPeer peer) {
    return peer.paused() ? pauses.getOrDefault(peer, 0L) : 0;
  }

  /** A pause, a split, heavy loss or a long delay begins. */
  void beginFault() {
    lastingFaults++;
    onSeparation.forEach(Runnable::run);
  }

  void endFault() {
    lastingFaults--;
    lastFault = now();
  }

  /** One peer's datagrams all take seconds, or no longer do. */
  void countSlowPeers(int change) {
    slowPeers += change;
    slowAt = change == 0 ? slowAt : now();
  }

  /** Such a peer is neither in the cluster nor apart from it: some of its answers are in time. */
  boolean hasSlowPeer() {
    return slowPeers > 0;
  }

  /** Whether there was such a peer at any time from then until now. */
  boolean hadSlowPeerSince(long time) {
    return hasSlowPeer() || slowAt > time;
  }

  /** A peer has crashed. */
  void disturb() {
    disturbedAt = now();
    lastFault = now();
  }

  /** Live peers may be in different clusters now, as when one has started its own. */
  void separate() {
    disturb();
    separatedAt = now();
  }

  /** Like {@link #disturbedSince}, but only if live peers have been apart, and not for a crash. */
  boolean separatedSince(long time) {
    return separatedAt >= reunitedAt || reunitedAt > time;
  }

  /** A fault strikes, or until now there may have been nothing to connect the peers. */
  void restartRecovery() {
    lastFault = now();
  }

  /** For how long no fault has struck or lasted. */
  long sinceLastFault() {
    return lastingFaults > 0 ? 0 : now() - lastFault;
  }

  boolean disturbed() {
    return disturbedSince(now());
  }

  /** How many hand-overs have expired so far. */
  long expiries() {
    long total = 0;
    for (SimPeer peer : everyone.values()) {
      total += peer.core().env().total(Count.HANDOVER_EXPIRIES);
    }
    return total;
  }

  /** Whether it was disturbed at any time from then until now. */
  boolean disturbedSince(long time) {
    long total = expiries();
    if (total != expiries) {
      if (disturbedAt < calmAt) {
        story.tell("a hand-over has expired");
      }
      expiries = total;
      disturbedAt = now();
    }
    return disturbedAt >= calmAt || calmAt > time;
  }

  /** To be called several times a second. */
  void poll() {
    if (disturbed()) {
      illegalAt = referee.legal() ? Math.max(illegalAt, disturbedAt) : now();
      calmAt = now() - illegalAt >= CALM_AFTER ? now() : calmAt;
    }
    if (!cuts.isEmpty() || running().stream().anyMatch(SimPeer::paused)) {
      obstructedAt = now();
    }
    if (separatedAt >= reunitedAt && !disturbed() && now() - obstructedAt >= CALM_AFTER) {
      reunitedAt = now();
    }
  }
}
