package dev.diadem.simulator.history;

import dev.diadem.internal.identity.Address;
import dev.diadem.internal.identity.Digests;
import dev.diadem.internal.identity.Durations;
import dev.diadem.internal.kernel.Tuning;
import dev.diadem.simulator.CutPairs;
import dev.diadem.simulator.PairLimits;
import dev.diadem.simulator.SimPeer;
import dev.diadem.simulator.Simulation;
import java.time.Duration;
import java.util.Comparator;
import java.util.List;
import java.util.Set;
import java.util.function.IntConsumer;
import java.util.function.LongConsumer;
import java.util.random.RandomGenerator;

/** Inflicts the faults that hit single pairs, and keeps the cuts within what the promise allows. */
final class PairFaults {
  private final Simulation cluster;
  private final PairLimits limits;
  private final CutPairs cuts;
  private final Story story;
  private final double share;

  /** This share of all pairs is cut for good, those of later joiners too. */
  PairFaults(Simulation cluster, Story story, double share) {
    this.cluster = cluster;
    this.limits = cluster.network().limits();
    this.cuts = new CutPairs(cluster);
    this.story = story;
    this.share = share;
  }

  /** Returns what it has done. */
  String cutAtStart(Address seed, RandomGenerator random) {
    cuts.cutShare(share, Set.of(), random);
    cuts.addReachableSeeds(seed);
    return cuts.count() == 0 ? "" : ", " + cuts.count() + " of whose pairs are cut";
  }

  /** A peer that starts gets its share of cuts, but reaches the last of its seeds. */
  void onStart(SimPeer peer, List<Address> seeds, RandomGenerator random) {
    int running = cluster.peers().size();
    for (SimPeer other : othersThan(peer)) {
      if (random.nextDouble() < share && cuts.count() + 1 <= share * running * (running - 1) / 2) {
        cuts.cut(new CutPairs.Pair(peer.address(), other.address()), random);
      }
    }
    if (!seeds.isEmpty()) {
      cuts.mend(new CutPairs.Pair(peer.address(), seeds.get(seeds.size() - 1)));
    }
    poll();
  }

  void addReachableSeeds(Address seed) {
    poll();
    cuts.addReachableSeeds(seed);
  }

  /** To be called several times a second. */
  void poll() {
    cuts.keepRelays(peer -> peer.core().ready());
  }

  private List<SimPeer> othersThan(SimPeer peer) {
    return cluster.peers().stream().filter(other -> !other.equals(peer)).toList();
  }

  void cut(Fault fault, SimPeer victim, RandomGenerator random) {
    long salt = random.nextLong();
    List<SimPeer> others =
        othersThan(victim).stream()
            .sorted(Comparator.comparingLong(peer -> Digests.mix(salt, peer.name().bits())))
            .limit(1 + random.nextInt(3))
            .toList();
    var pairs =
        others.stream()
            .map(
                other ->
                    random.nextBoolean()
                        ? new CutPairs.Pair(victim.address(), other.address())
                        : new CutPairs.Pair(other.address(), victim.address()))
            .filter(pair -> limits.isWhole(pair.one(), pair.other()))
            .toList();
    pairs.forEach(pair -> cuts.cut(pair, random));
    poll();
    last(
        fault,
        victim.name()
            + " is cut from "
            + others.stream()
                .filter(other -> !limits.isWhole(victim.address(), other.address()))
                .map(SimPeer::name)
                .toList(),
        () -> pairs.forEach(cuts::mend),
        random);
  }

  void limitSize(Fault fault, SimPeer victim, RandomGenerator random) {
    int bytes = random.nextInt(Tuning.SMALLEST_DATAGRAM, Tuning.LARGEST_DATAGRAM);
    int directions = random.nextInt(3);
    List<SimPeer> others = othersThan(victim);
    IntConsumer limit =
        size -> {
          for (SimPeer other : others) {
            if (directions != 0) {
              limits.limitSize(victim.address(), other.address(), size);
            }
            if (directions != 1) {
              limits.limitSize(other.address(), victim.address(), size);
            }
          }
        };
    limit.accept(bytes);
    last(
        fault,
        "datagrams "
            + List.of("to", "from", "to and from").get(directions)
            + " "
            + victim.name()
            + " are limited to "
            + bytes
            + " bytes",
        () -> limit.accept(Tuning.LARGEST_DATAGRAM),
        random);
  }

  void limitBandwidth(Fault fault, SimPeer victim, RandomGenerator random) {
    long bits = (long) (256_000 * StrictMath.pow(40, random.nextDouble()));
    List<SimPeer> others = othersThan(victim);
    LongConsumer limit =
        rate -> {
          for (SimPeer other : others) {
            limits.limitBandwidth(victim.address(), other.address(), rate);
            limits.limitBandwidth(other.address(), victim.address(), rate);
          }
        };
    limit.accept(bits);
    last(
        fault,
        "the pairs of " + victim.name() + " are limited to " + bits / 1000 + " kbit/s",
        () -> limit.accept(0),
        random);
  }

  /** A third of these faults never end. */
  private void last(Fault fault, String what, Runnable end, RandomGenerator random) {
    boolean forGood = random.nextInt(3) == 0;
    story.tell(
        "fault "
            + fault.number()
            + ": "
            + what
            + " for "
            + (forGood ? "good" : Durations.format(Duration.ofNanos(fault.length()))));
    if (!forGood) {
      cluster.scheduler().at(cluster.scheduler().now() + fault.length(), end);
    }
  }
}
