package dev.diadem.simulator.history;

import dev.diadem.internal.identity.PeerRef;
import dev.diadem.internal.identity.Profile;
import dev.diadem.internal.kernel.Change;
import dev.diadem.internal.kernel.Env;
import dev.diadem.internal.kernel.RemovalReason;
import dev.diadem.internal.overlay.Overlay;
import dev.diadem.simulator.SimPeer;
import dev.diadem.simulator.Simulation;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * Judges the peers' {@code leader} events. A leader is protected once all peers on its side have
 * named it for a while, and while that side is the larger. It must then go on leading whoever
 * joins, restarts, wakes or comes back.
 */
final class LeaderJudge {
  /** Against lone peers: long enough for a leader that was itself away to be in office again. */
  private static final long ESTABLISHED = 8 * Env.SECOND;

  /**
   * Against a part of several peers: long enough for both leaders to know the sizes of their parts.
   */
  private static final long SIZES_KNOWN = 40 * Env.SECOND;

  /** With a heartbeat just due and a fast clock, this is still short of the failure timeout. */
  private static final long HARMLESS_PAUSE = 1750 * Env.MILLISECOND;

  private final Truth truth;
  private final Story story;
  private final Map<SimPeer, PeerRef> named = new HashMap<>();

  /** The leader of the largest side, since when, and those who have named it and stayed with it. */
  private @Nullable SimPeer incumbent;

  private long since;
  private Set<SimPeer> followers = Set.of();
  private long sidesSince;
  private boolean protectedNow;

  LeaderJudge(Simulation cluster, Truth truth, Story story) {
    this.truth = truth;
    this.story = story;
    cluster.onStart(
        peer -> {
          peer.listen(
              change -> {
                if (change instanceof Change.LeaderChanged changed) {
                  onLeader(peer, changed.leader());
                }
              });
          peer.core()
              .overlay
              .listen(
                  new Overlay.Listener() {
                    @Override
                    public void onNeighborLost(PeerRef lost, RemovalReason reason) {
                      // It cannot tell that from being cut off itself.
                      if (peer.equals(incumbent)
                          && reason == RemovalReason.FAILED
                          && peer.core().overlay.table().isEmpty()) {
                        depose();
                      }
                    }
                  });
        });
    truth.onSeparation(this::poll);
    truth.onFalseVerdict(
        (judge, victim) -> {
          if (followers.contains(judge) && followers.contains(victim)) {
            depose();
          }
        });
  }

  static boolean leads(SimPeer peer) {
    Profile leader = peer.core().election.leader();
    return leader != null && leader.ref().equals(peer.ref());
  }

  private static int priority(SimPeer peer) {
    return peer.core().env().settings().tuning().priority();
  }

  private void depose() {
    incumbent = null;
    protectedNow = false;
    followers = Set.of();
  }

  private void onLeader(SimPeer peer, @Nullable Profile leader) {
    PeerRef before = leader == null ? named.remove(peer) : named.put(peer, leader.ref());
    String next = leader == null ? "nobody" : leader.name().toString();
    SimPeer former = before == null ? null : truth.peer(before);
    if (former != null
        && leader != null
        && former.running()
        && former.core().env().leaving()
        && leads(former)
        && !truth.disturbed()) {
      story.violate(
          Guarantee.ONE_LEADER,
          peer.name() + " names " + next + " before " + former.name() + " has stepped down");
    }
    SimPeer held = incumbent;
    if (held != null
        && held.equals(former)
        && followers.contains(peer)
        && !peer.core().env().leaving()) {
      if (protectedNow && mayGoOn(held) && (peer.equals(held) || !truth.disturbed())) {
        story.violate(
            Guarantee.STEADY_LEADER,
            peer.name() + " names " + next + ", though nothing has happened to " + held.name());
      }
      depose();
    }
  }

  /** Scrambling changes the leader without an event. */
  void catchUp() {
    depose();
    truth.running().forEach(peer -> onLeader(peer, peer.core().election.leader()));
  }

  private boolean isAway(SimPeer peer) {
    return truth.pauseOf(peer) > HARMLESS_PAUSE;
  }

  private boolean mayGoOn(SimPeer leader) {
    return leader.running()
        && !leader.core().env().leaving()
        && truth.running().stream().noneMatch(peer -> priority(peer) > priority(leader));
  }

  /** To be called several times a second. */
  void poll() {
    SimPeer leader =
        truth.running().stream()
            .filter(peer -> leads(peer) && !isAway(peer) && mayGoOn(peer))
            .max(
                Comparator.comparing((SimPeer peer) -> peer.equals(incumbent))
                    .thenComparingInt(peer -> followersOf(peer).size()))
            .orElse(null);
    if (leader == null || truth.hasSlowPeer()) {
      depose();
      return;
    }
    Set<SimPeer> side = followersOf(leader);
    Set<SimPeer> rest =
        truth.running().stream()
            .filter(peer -> !side.contains(peer) && peer.core().election.ownCandidate() != null)
            .collect(Collectors.toSet());
    if (!leader.equals(incumbent) || side.size() < 2 || !Collections.disjoint(followers, rest)) {
      sidesSince = truth.now();
    }
    // Over a stalled link, the others may go on naming it by an offer from before its absence.
    boolean outOfTouch = leader.core().election.isUninformedOutsider();
    if (!leader.equals(incumbent) || side.size() < 2 || side.size() <= rest.size() || outOfTouch) {
      since = truth.now();
    }
    incumbent = leader;
    followers = side;
    protectedNow =
        truth.now() - since >= ESTABLISHED
            && (rest.size() < 2 || truth.now() - sidesSince >= SIZES_KNOWN);
  }

  /** A peer that the others have given up may not know that yet. */
  private boolean isLinked(SimPeer peer) {
    return peer.core().overlay.neighbors().stream()
        .map(truth::peer)
        .anyMatch(other -> other != null && other.core().overlay.table().contains(peer.ref()));
  }

  private Set<SimPeer> followersOf(SimPeer leader) {
    return truth.running().stream()
        .filter(
            peer ->
                leader.ref().equals(named.get(peer))
                    && !isAway(peer)
                    && truth.hasRoute(peer, leader)
                    && isLinked(peer))
        .collect(Collectors.toSet());
  }
}
