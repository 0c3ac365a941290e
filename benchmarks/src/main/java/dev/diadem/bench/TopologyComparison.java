package dev.diadem.bench;

import static java.time.Duration.ofMinutes;
import static java.time.Duration.ofSeconds;
import static java.util.Objects.requireNonNull;

import dev.diadem.TopologyType;
import dev.diadem.internal.identity.Text;
import dev.diadem.internal.kernel.Count;
import dev.diadem.internal.kernel.Tuning;
import dev.diadem.internal.routing.Route;
import dev.diadem.internal.services.hashing.HashRoute;
import dev.diadem.simulator.EdgeGraph;
import dev.diadem.simulator.Pending;
import dev.diadem.simulator.Shape;
import dev.diadem.simulator.SimPeer;
import dev.diadem.simulator.Simulation;
import java.time.Duration;
import java.util.Collections;
import java.util.EnumMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** The topologies side by side, in the simulator, with the local view and no loss. */
final class TopologyComparison {
  private static final int PEERS = Integer.getInteger("peers", 256);
  private static final List<TopologyType> KINDS =
      Stream.of(TopologyType.values())
          .filter(kind -> Text.word(kind).matches(System.getProperty("topologies", ".*")))
          .toList();
  private static final int LOOKUPS = 2000;
  private static final Duration IDLE = ofSeconds(48);
  private static final int JOINS = 30;
  private static final int CRASH_TRIALS = 100;

  private final Map<String, Map<TopologyType, Samples>> results = new LinkedHashMap<>();
  private TopologyType kind = TopologyType.SKIP_PLUS;

  private TopologyComparison() {}

  static void run() {
    var comparison = new TopologyComparison();
    for (TopologyType kind : KINDS) {
      comparison.kind = kind;
      IntStream.rangeClosed(1, Benchmarks.RUNS).forEach(comparison::once);
    }
    Samples.header(
        Stream.concat(Stream.of(PEERS + " peers"), KINDS.stream().map(Text::word))
            .toArray(String[]::new));
    comparison.results.forEach(
        (measure, row) ->
            Samples.row(
                Stream.concat(Stream.of(measure), row.values().stream().map(Samples::median))
                    .toArray()));
  }

  private void note(String measure, double value) {
    results
        .computeIfAbsent(measure, unused -> new EnumMap<>(TopologyType.class))
        .computeIfAbsent(kind, unused -> new Samples())
        .add(value);
  }

  private void once(int seed) {
    var cluster =
        Simulation.seeded(seed)
            .tuned(
                Tuning.DEFAULTS.with(
                    draft -> {
                      draft.topology = kind;
                      draft.localView = true;
                    }));
    cluster.connect(cluster.startMany(PEERS), Shape.TREE);
    Duration legal = cluster.runUntilLegal(ofMinutes(2)).orElseThrow();
    cluster.stabilize();
    var degrees =
        cluster.peers().stream()
            .mapToInt(peer -> peer.core().overlay.neighbors().size())
            .summaryStatistics();
    note("Links a peer, mean", degrees.getAverage());
    note("Links a peer, most", degrees.getMax());
    note("Idle bytes a second, each peer", idleBytes(cluster));
    List<Route> routes = cluster.lookUpRandomNames(LOOKUPS);
    note("Hops by name, mean", routes.stream().mapToInt(Route::hops).average().orElseThrow());
    note("Hops by name, worst", routes.stream().mapToInt(Route::hops).max().orElseThrow());
    hashLookups(cluster);
    long busiest =
        Collections.max(
            routes.stream()
                .flatMap(route -> route.path().stream())
                .collect(Collectors.groupingBy(name -> name, Collectors.counting()))
                .values());
    note("Lookups that pass the busiest peer (%)", 100.0 * (double) busiest / LOOKUPS);
    note("Time to converge from a random tree (s)", (double) legal.toMillis() / 1000);
    note("Share of crashes survived (%)", crashesSurvived(cluster));
    churn(cluster);
  }

  /** Once all timers that a change shortens have grown again. */
  private static double idleBytes(Simulation cluster) {
    cluster.runFor(ofSeconds(70));
    long before = cluster.network().bytes();
    cluster.runFor(IDLE);
    return (double) (cluster.network().bytes() - before) / PEERS / IDLE.toSeconds();
  }

  /** A search visits every other peer once, so one shows the cost of all. */
  private void hashLookups(Simulation cluster) {
    long hops = 0;
    for (int i = 0; i < LOOKUPS; i++) {
      long hash = cluster.random().nextLong();
      HashRoute found =
          Pending.<HashRoute>ask(
                  cluster.peers().get(i % PEERS),
                  (core, reply) -> core.hashRouter.lookup("", hash, reply))
              .in(cluster);
      if (cluster.total(Count.HASH_SEARCHES) > 0) {
        note("Hops by hash, mean", PEERS - 1);
        return;
      }
      hops += requireNonNull(found).route().hops();
    }
    note("Hops by hash, mean", (double) hops / LOOKUPS);
  }

  /**
   * The largest share that leaves the rest connected, by links and spares, in nine trials of ten.
   */
  private static int crashesSurvived(Simulation cluster) {
    int percent = 0;
    while (percent < 95) {
      int survivors = PEERS * (100 - percent - 1) / 100;
      if (IntStream.range(0, CRASH_TRIALS)
              .filter(trial -> connected(cluster.shuffled(cluster.peers()).subList(0, survivors)))
              .count()
          < 0.9 * CRASH_TRIALS) {
        break;
      }
      percent++;
    }
    return percent;
  }

  private static boolean connected(List<SimPeer> survivors) {
    return new EdgeGraph(
            survivors,
            overlay ->
                Stream.concat(
                        overlay.neighbors().stream(),
                        overlay.table().nearest().stream()
                            .flatMap(next -> overlay.sparesBehind(next).stream()))
                    .toList())
        .connects(survivors);
  }

  private void churn(Simulation cluster) {
    double join = 0;
    double leave = 0;
    for (int i = 0; i < JOINS; i++) {

      join +=
          cluster.linksChangedBy(() -> cluster.start(cluster.freshName(), cluster.peers().get(0)));
      SimPeer leaver = cluster.shuffled(cluster.peers().subList(1, PEERS)).get(0);
      leave +=
          cluster.linksChangedBy(
              () -> {
                leaver.leave();
                cluster.runUntil(() -> !leaver.running(), ofSeconds(10));
              });
    }
    note("Links made or dropped by one join", join / JOINS);
    note("Links made or dropped by one leave", leave / JOINS);
  }
}
