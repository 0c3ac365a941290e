package dev.diadem.internal.path;

import dev.diadem.internal.identity.PeerRef;
import dev.diadem.internal.kernel.Capacity;
import dev.diadem.internal.kernel.Env;
import dev.diadem.internal.wire.Wire;
import dev.diadem.proto.Frame;
import dev.diadem.proto.RelayQuery;
import dev.diadem.proto.RelayReferral;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Chooses the relays to try. When all that it knows have been tried it asks others whom they know,
 * so a search can reach every peer without a member list.
 */
final class RelayCandidates {
  private static final int MAX_REFERRED = 32;
  private static final int REFERRALS = 4;
  private static final int MOST_FROM_PATHS = 64;
  private static final long REFERRED_FOR = 10 * Env.SECOND;

  private static final long LATELY = 60 * Env.SECOND;

  private final Env env;
  private final Wire wire;
  private final PathTable table;
  private final KnownPeers known;

  /**
   * Peers that others have named, or that have relayed to us. That is hearsay, so each is tried
   * once.
   */
  @Capacity(MAX_REFERRED)
  private final Map<PeerRef, Long> referred = new LinkedHashMap<>();

  RelayCandidates(Env env, Wire wire, PathTable table, KnownPeers known) {
    this.env = env;
    this.wire = wire;
    this.table = table;
    this.known = known;
  }

  /** Up to this many of those that are allowed, the most promising first. */
  List<PeerRef> pick(PeerRef target, int count, Predicate<PeerRef> allowed) {
    Predicate<PeerRef> fit = peer -> !peer.equals(target) && canRelay(peer) && allowed.test(peer);
    var picked = new ArrayList<PeerRef>();
    Path own = table.get(target);
    if (own != null && own.suggested != null) {
      draw(List.of(own.suggested), fit, count, picked);
    }
    var inUse = new ArrayList<PeerRef>();
    var others = new ArrayList<>(known.possibleRelays());
    int room = MOST_FROM_PATHS;
    for (var entry : table.all().entrySet()) {
      Path path = entry.getValue();
      if (room == 0) {
        break;
      }
      if (path.isConfirmedWithin(LATELY)) {
        room--;
        if (path.relay() != null) {
          inUse.add(path.relay());
        } else {
          others.add(entry.getKey());
        }
      }
    }
    others.addAll(referred.keySet());
    for (List<PeerRef> peers : List.of(inUse, known.sharedWith(target), others)) {
      draw(peers, fit, count, picked);
    }
    picked.forEach(referred::remove);
    return picked;
  }

  /** Adds fit peers at random, until so many are picked. */
  private void draw(List<PeerRef> peers, Predicate<PeerRef> fit, int count, List<PeerRef> picked) {
    var left = new ArrayList<>(peers);
    while (picked.size() < count && !left.isEmpty()) {
      Collections.swap(left, env.random().nextInt(left.size()), left.size() - 1);
      PeerRef peer = left.remove(left.size() - 1);
      if (!picked.contains(peer) && fit.test(peer)) {
        picked.add(peer);
      }
    }
  }

  /** Any one, with no preference, so that repeated calls come to try all. */
  @Nullable PeerRef any(PeerRef target) {
    return shuffled(known.possibleRelays()).stream()
        .filter(peer -> !peer.equals(target) && canRelay(peer))
        .findFirst()
        .orElse(null);
  }

  private boolean canRelay(PeerRef peer) {
    return !peer.equals(env.self()) && !peer.isService() && table.relayTo(peer) == null;
  }

  private List<PeerRef> shuffled(List<PeerRef> peers) {
    var shuffled = new ArrayList<>(peers);
    for (int i = shuffled.size(); i > 1; i--) {
      Collections.swap(shuffled, i - 1, env.random().nextInt(i));
    }
    return shuffled;
  }

  /**
   * Asks whom they know: one peer that we can reach by whatever route, and two of those just tried,
   * which takes the search further afield.
   */
  void askForMore(PeerRef target, Collection<PeerRef> tried) {
    var reachable = new ArrayList<PeerRef>();
    table
        .all()
        .forEach(
            (peer, path) -> {
              if (path.isConfirmedWithin(LATELY) && !peer.equals(target) && !peer.isService()) {
                reachable.add(peer);
              }
            });
    Stream.concat(
            shuffled(reachable).stream().limit(1), shuffled(List.copyOf(tried)).stream().limit(2))
        .distinct()
        .forEach(
            peer -> {
              // A referral is taken only from a peer that has a path.
              table.open(peer).usedAt = env.now();
              wire.send(peer, Frame.newBuilder().setRelayQuery(RelayQuery.getDefaultInstance()));
            });
  }

  void onQuery(PeerRef asker) {
    var referral = RelayReferral.newBuilder();
    shuffled(known.possibleRelays()).stream()
        .filter(peer -> !peer.equals(asker))
        .distinct()
        .limit(REFERRALS)
        .forEach(peer -> referral.addPeers(peer.wire()));
    wire.send(asker, Frame.newBuilder().setRelayReferral(referral));
  }

  void refer(PeerRef peer) {
    if (referred.remove(peer) == null && referred.size() >= MAX_REFERRED) {
      referred.remove(referred.keySet().iterator().next());
    }
    referred.put(peer, env.now());
  }

  void expire() {
    referred.values().removeIf(at -> env.since(at) > REFERRED_FOR);
  }
}
