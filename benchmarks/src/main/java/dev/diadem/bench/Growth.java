package dev.diadem.bench;

import static java.time.Duration.ofMillis;
import static java.time.Duration.ofMinutes;
import static java.time.Duration.ofSeconds;
import static java.util.Objects.requireNonNull;

import com.google.protobuf.ByteString;
import dev.diadem.internal.identity.Interval;
import dev.diadem.internal.kernel.Count;
import dev.diadem.internal.kernel.TimeLimit;
import dev.diadem.internal.kernel.Tuning;
import dev.diadem.internal.routing.FanOutResult;
import dev.diadem.internal.routing.Route;
import dev.diadem.simulator.Faults;
import dev.diadem.simulator.Pending;
import dev.diadem.simulator.Shape;
import dev.diadem.simulator.SimPeer;
import dev.diadem.simulator.Simulation;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.function.IntToDoubleFunction;
import java.util.function.LongSupplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * How the costs grow with the number of peers, in the simulator, with the local view and no loss.
 */
final class Growth {
  private static final Tuning TUNING = Tuning.DEFAULTS.with(draft -> draft.localView = true);
  private static final double DELAY = (double) Faults.NONE.delay().toNanos();
  private static final int JOINS = 8;

  /** Above this, a run takes minutes, so there is one, and only from a tree. */
  private static final int LARGE = 1024;

  private final Map<String, SortedMap<Integer, Samples>> results = new LinkedHashMap<>();

  private Growth() {}

  static void run() throws IOException {
    var growth = new Growth();
    List<Integer> sizes =
        Stream.of(System.getProperty("peers", "32,128,512,1024,4096,10000").split(",", -1))
            .map(Integer::valueOf)
            .toList();
    for (int size : sizes) {
      for (int seed = 1; seed <= (size < LARGE ? Benchmarks.RUNS : 1); seed++) {
        for (String start :
            size <= LARGE ? List.of("line", "star", "tree", "halves") : List.of("tree")) {
          growth.once(size, start, seed);
        }
      }
    }
    growth.report(sizes);
  }

  private void note(String measure, int size, double value) {
    results
        .computeIfAbsent(measure, unused -> new TreeMap<>())
        .computeIfAbsent(size, unused -> new Samples())
        .add(value);
    System.err.println(size + " peers, " + measure + ": " + Samples.format(value));
  }

  private void once(int size, String start, int seed) {
    long began = System.nanoTime();
    var cluster = Simulation.seeded(seed).tuned(TUNING);
    cluster.scheduler().useAllCores();
    if (start.equals("halves")) {
      List<SimPeer> bridge = cluster.formHalves(size);
      cluster.introduce(bridge.get(0), bridge.get(1));
    } else {
      cluster.connect(cluster.startMany(size), Shape.valueOf(start.toUpperCase(Locale.ROOT)));
    }
    note(start, size, (double) cluster.runUntilLegal(ofMinutes(2)).orElseThrow().toNanos() / DELAY);
    if (start.equals("tree")) {
      // The election's ranks settle some seconds after legality, at about a message for each link.
      cluster.runFor(ofSeconds(10));
      atRest(cluster, size);
      note("seconds", size, (double) (System.nanoTime() - began) / 1e9);
      churn(cluster, size);
    }
  }

  private void atRest(Simulation cluster, int size) {
    long bytes = cluster.network().bytes();
    cluster.runFor(ofSeconds(10));
    note("idle", size, (double) (cluster.network().bytes() - bytes) / 10 / size);
    note(
        "links",
        size,
        cluster.peers().stream()
            .mapToInt(peer -> peer.core().overlay.neighbors().size())
            .average()
            .orElseThrow());
    note(
        "hops",
        size,
        cluster.lookUpRandomNames(2000).stream().mapToInt(Route::hops).average().orElseThrow());
    Pending.<FanOutResult>ask(
            cluster.peers().get(0),
            (core, reply) ->
                core.messaging.broadcast(
                    Interval.ALL, "", ByteString.EMPTY, TimeLimit.DEFAULT, reply))
        .in(cluster);
    note("broadcast", size, (double) cluster.total(Count.FAN_OUT_MESSAGES) / (size - 1));
  }

  /** Newcomers join through a random peer and leave again, one at a time. */
  private void churn(Simulation cluster, int size) {
    double join = 0;
    double leave = 0;
    for (int i = 0; i < JOINS; i++) {
      List<SimPeer> peers = new ArrayList<>(cluster.peers());
      LongSupplier messages =
          () ->
              peers.stream()
                  .mapToLong(peer -> peer.core().env().total(Count.TOPOLOGY_MESSAGES))
                  .sum();
      long before = messages.getAsLong();
      SimPeer newcomer =
          cluster.start(cluster.freshName(), peers.get(cluster.random().nextInt(size)));
      peers.add(newcomer);
      cluster.runFor(ofMillis(500));
      long joined = messages.getAsLong();
      newcomer.leave();
      cluster.runUntil(() -> !newcomer.running(), ofSeconds(10));
      join += (double) (joined - before) / JOINS;
      leave += (double) (messages.getAsLong() - joined) / JOINS;
    }
    if (cluster.runUntilLegal(ofSeconds(10)).isEmpty()) {
      throw new IllegalStateException("not legal after the joins and leaves");
    }
    note("join", size, join);
    note("leave", size, leave);
  }

  private Samples of(String measure, int size) {
    return requireNonNull(results.get(measure)).getOrDefault(size, new Samples());
  }

  private static double log2(int size) {
    return Math.log(size) / Math.log(2);
  }

  private Map<String, SortedMap<Integer, Double>> series(
      @Nullable IntToDoubleFunction target, String... measures) {
    var series = new LinkedHashMap<String, SortedMap<Integer, Double>>();
    for (String measure : measures) {
      requireNonNull(results.get(measure))
          .forEach(
              (size, samples) -> {
                series
                    .computeIfAbsent(measure, unused -> new TreeMap<>())
                    .put(size, samples.median());
                if (target != null) {
                  series
                      .computeIfAbsent("target", unused -> new TreeMap<>())
                      .put(size, target.applyAsDouble(size));
                }
              });
    }
    return series;
  }

  private void report(List<Integer> sizes) throws IOException {
    Samples.header("Peers", "Line", "Star", "Tree", "Halves", "8 log₂ n");
    sizes.forEach(
        n ->
            Samples.row(
                n, of("line", n), of("star", n), of("tree", n), of("halves", n), 8 * log2(n)));
    Samples.header(
        "Peers",
        "Links a peer",
        "Mean hops",
        "0.45 log₂ n",
        "Idle B/s",
        "Broadcast ÷ (n − 1)",
        "One join",
        "One leave",
        "Real seconds");
    sizes.forEach(
        n ->
            Samples.row(
                n,
                of("links", n).median(),
                of("hops", n).median(),
                0.45 * log2(n),
                of("idle", n).median(),
                of("broadcast", n),
                of("join", n).median(),
                of("leave", n).median(),
                of("seconds", n).median()));
    new Plot()
        .panel(
            "One-way delays until legal",
            series(n -> 8 * log2(n), "line", "star", "tree", "halves"))
        .panel("Mean hops of a lookup", series(n -> 0.45 * log2(n), "hops"))
        .panel(
            "Idle UDP payload, bytes a second and peer",
            series(n -> 1.2 * of("idle", sizes.get(0)).median(), "idle"))
        .panel("Topology messages for one join or leave", series(null, "join", "leave"))
        .write(Path.of("target/growth.svg"));
    System.out.println("\nThe plots are in benchmarks/target/growth.svg");
  }
}
