package dev.diadem.simulator;

import dev.diadem.internal.identity.Address;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.Predicate;
import java.util.random.RandomGenerator;
import java.util.stream.Collectors;

/**
 * Cuts pairs of peers within what the promise allows: each cut pair has a relay, which is a peer
 * that stays and exchanges datagrams with both. A pair that loses its last relay is mended.
 */
public final class CutPairs {
  /** Two addresses, of which one direction or both are cut. */
  public record Pair(Address one, Address other) {}

  private final Simulation cluster;
  private final PairLimits limits;
  private final Set<Pair> pairs = new LinkedHashSet<>();

  public CutPairs(Simulation cluster) {
    this.cluster = cluster;
    this.limits = cluster.network().limits();
  }

  public int count() {
    return pairs.size();
  }

  /** Cuts this share of all pairs, rounded down, as far as it can without those that are spared. */
  public void cutShare(double share, Set<Set<Address>> spared, RandomGenerator random) {
    List<SimPeer> peers = cluster.peers();
    long wanted = (long) (share * peers.size() * (peers.size() - 1) / 2 + 1e-9);
    for (long tries = 20 * wanted; tries > 0 && pairs.size() < wanted; tries--) {
      Address one = peers.get(random.nextInt(peers.size())).address();
      Address other = peers.get(random.nextInt(peers.size())).address();
      if (!one.equals(other) && !spared.contains(Set.of(one, other))) {
        cut(new Pair(one, other), random);
      }
      if (pairs.size() == wanted || tries == 1) {
        keepRelays(peer -> true);
      }
    }
  }

  /** Half of the cuts drop both directions, a quarter one, and a quarter reject both. */
  public void cut(Pair pair, RandomGenerator random) {
    int kind = random.nextInt(4);
    if (limits.isWhole(pair.one, pair.other)) {
      pairs.add(pair);
      if (kind == 0) {
        limits.cut(pair.one, pair.other, PairLimits.Cut.DROP);
      } else {
        limits.cutBoth(
            pair.one, pair.other, kind == 1 ? PairLimits.Cut.REJECT : PairLimits.Cut.DROP);
      }
    }
  }

  public void mend(Pair pair) {
    pairs.remove(pair);
    pairs.remove(new Pair(/* one= */ pair.other, /* other= */ pair.one));
    limits.mend(pair.one, pair.other);
  }

  /** Mends each pair of running peers that none of these can relay for. */
  public void keepRelays(Predicate<SimPeer> able) {
    if (pairs.isEmpty()) {
      return;
    }
    List<SimPeer> peers = cluster.peers();
    Set<Address> running = peers.stream().map(SimPeer::address).collect(Collectors.toSet());
    List<SimPeer> relays = peers.stream().filter(able).toList();
    for (Pair pair : List.copyOf(pairs)) {
      if (running.contains(pair.one)
          && running.contains(pair.other)
          && relayFor(pair, relays).isEmpty()) {
        mend(pair);
      }
    }
  }

  private Optional<Address> relayFor(Pair pair, List<SimPeer> among) {
    return among.stream()
        .map(SimPeer::address)
        .filter(
            relay ->
                !relay.equals(pair.one)
                    && !relay.equals(pair.other)
                    && limits.isWhole(relay, pair.one)
                    && limits.isWhole(relay, pair.other))
        .findFirst();
  }

  /** Each peer that is cut from the common seed gets a second one, which reaches both. */
  public void addReachableSeeds(Address seed) {
    for (SimPeer peer : cluster.peers()) {
      if (!limits.isWhole(peer.address(), seed)) {
        relayFor(new Pair(peer.address(), seed), cluster.peers())
            .ifPresent(
                relay ->
                    peer.command(core -> core.discovery.contacts().setSeeds(List.of(seed, relay))));
      }
    }
  }
}
