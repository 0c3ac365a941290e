package dev.diadem.bench;

import static java.util.Objects.requireNonNull;

import dev.diadem.internal.identity.PeerRef;
import dev.diadem.internal.kernel.Count;
import dev.diadem.internal.kernel.Tuning;
import dev.diadem.internal.services.hashing.HashRoute;
import dev.diadem.internal.services.hashing.HolderIndex;
import dev.diadem.simulator.Pending;
import dev.diadem.simulator.Shape;
import dev.diadem.simulator.SimPeer;
import dev.diadem.simulator.Simulation;
import java.util.ArrayList;
import java.util.List;

/** Lookups by hash on SKIP+ with the local view, in the simulator. */
final class HashHops {
  private static final int LOOKUPS = 4000;

  private HashHops() {}

  static void run() {
    Samples.header(
        "Peers",
        "Mean hops",
        "1.5 log₂ n",
        "The busiest holder's share of the keys",
        "Over an even share");
    for (int size : List.of(32, 256, 1024)) {
      var hops = new Samples();
      var percent = new Samples();
      var overEven = new Samples();
      for (int seed = 1; seed <= Benchmarks.RUNS; seed++) {
        var cluster =
            Simulation.seeded(seed).tuned(Tuning.DEFAULTS.with(draft -> draft.localView = true));
        cluster.connect(cluster.startMany(size), Shape.TREE).stabilize();
        hops.add(meanHops(cluster));
        double share = busiestShare(cluster.peers().stream().map(SimPeer::ref).toList());
        percent.add(100 * share);
        overEven.add(share * size);
      }
      Samples.row(size, hops, 1.5 * Math.log(size) / Math.log(2), percent + "%", overEven);
    }
  }

  /** A search would count as one hop, so there must be none. */
  private static double meanHops(Simulation cluster) {
    List<SimPeer> peers = cluster.peers();
    var lookups = new ArrayList<Pending<HashRoute>>();
    for (int i = 0; i < LOOKUPS; i++) {
      long hash = cluster.random().nextLong();
      lookups.add(
          Pending.ask(
              peers.get(i % peers.size()),
              (core, reply) -> core.hashRouter.lookup("", hash, reply)));
    }
    double mean =
        lookups.stream()
            .mapToInt(lookup -> requireNonNull(lookup.in(cluster)).route().hops())
            .average()
            .orElseThrow();
    if (cluster.total(Count.HASH_SEARCHES) > 0) {
      throw new IllegalStateException("a lookup has searched the whole cluster");
    }
    return mean;
  }

  /** Each bit of a mask halves its region. */
  private static double busiestShare(List<PeerRef> peers) {
    return HolderIndex.ofEveryone(peers).all().stream()
        .mapToDouble(holder -> Math.scalb(1.0, -Long.bitCount(holder.mask())))
        .max()
        .orElseThrow();
  }
}
