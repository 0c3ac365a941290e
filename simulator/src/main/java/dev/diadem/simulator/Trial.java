package dev.diadem.simulator;

import static java.time.Duration.ofMillis;
import static java.time.Duration.ofSeconds;

import dev.diadem.internal.identity.Durations;
import java.time.Duration;
import java.util.ArrayList;
import java.util.IntSummaryStatistics;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * Runs a scenario once: sets it up, waits for legality under faults, and then demands that it
 * lasts.
 */
final class Trial {
  /** Longer than the failure timeout, so that no ghost can still be waiting for its verdict. */
  private static final Duration MUST_HOLD = ofSeconds(4);

  private static final Duration MUST_STAY = ofSeconds(8);
  private static final int MOST_LOOKUPS = 2000;

  private final Scenario scenario;
  private final Consumer<Result.Sample> progress;
  private final Simulation cluster;
  private final Referee referee;
  private final int size;
  private final double loss;
  private final List<Result.Sample> curve = new ArrayList<>();
  private final IntSummaryStatistics hops = new IntSummaryStatistics();
  private Duration began = Duration.ZERO;
  private Result.Traffic atStart = new Result.Traffic(0, 0, 0);
  private Result.Traffic traffic = atStart;
  private @Nullable Duration linked;
  private Duration legal = Duration.ZERO;
  private double idleBytes;
  private String singledOut = "";

  Trial(Scenario scenario, long seed, Consumer<Result.Sample> progress) {
    this.scenario = scenario;
    this.progress = progress;
    this.cluster = Simulation.seeded(seed).tuned(scenario.tuning());
    cluster.scheduler().useAllCores();
    this.referee = new Referee(cluster);
    this.size = scenario.peers().mostlySmall(cluster.random());
    this.loss = scenario.loss().uniform(cluster.random());
  }

  Result run() {
    String failure;
    try {
      setUp();
      failure = converge();
      failure = failure != null ? failure : stay();
      if (failure == null) {
        cluster
            .lookUpRandomNames(Math.min(MOST_LOOKUPS, 4 * cluster.peers().size()))
            .forEach(route -> hops.accept(route.hops()));
        failure =
            scenario.corruption() == Corruption.NONE
                ? null
                : ServiceCheck.flaw(cluster, scenario.limit());
      }
    } catch (RuntimeException e) {
      failure = Result.describe(e);
    }
    var degrees =
        cluster.peers().stream()
            .mapToInt(peer -> peer.core().overlay.neighbors().size())
            .summaryStatistics();
    return new Result(
        cluster.seed(),
        size,
        loss,
        failure == null || singledOut.isEmpty() ? failure : failure + " (" + singledOut + ")",
        linked == null ? legal : linked,
        legal,
        traffic,
        degrees.getAverage(),
        degrees.getMax(),
        hops.getAverage(),
        Math.max(0, hops.getMax()),
        idleBytes,
        cluster.network().trace(),
        List.copyOf(curve));
  }

  private void setUp() {
    cluster.faults(scenario.faults().withLoss(loss));
    var edges = new ArrayList<List<SimPeer>>();
    switch (scenario.start()) {
      case SEED -> cluster.startFromOneSeed(size);
      case HALVES -> edges.add(cluster.formHalves(size));
      default ->
          Shape.valueOf(scenario.start().name())
              .connect(
                  cluster.shuffled(cluster.startMany(size)),
                  cluster.random(),
                  (from, to) -> edges.add(List.of(from, to)));
    }
    cutPairs(edges);
    if (scenario.corruption() == Corruption.SCRAMBLE
        || scenario.corruption() == Corruption.SCRAMBLE_ALL) {
      scramble(edges);
    }
    if (scenario.corruption() == Corruption.SCRAMBLE_ALL) {
      corruptOnePeer();
    }
    edges.forEach(edge -> cluster.introduce(edge.get(0), edge.get(1)));
    if (scenario.crash() > 0) {
      cluster.stabilize();
      cluster
          .shuffled(cluster.peers())
          .subList(0, (int) (size * scenario.crash()))
          .forEach(SimPeer::crash);
    }
    if (scenario.corruption() == Corruption.FLIP) {
      flipWhileInUse();
    }
    began = cluster.now();
    atStart = Result.Traffic.of(cluster);
  }

  /**
   * What connects the peers at the start must work directly, so the shape's own pairs are spared.
   */
  private void cutPairs(List<List<SimPeer>> edges) {
    if (scenario.cut().most() > 0) {
      var cuts = new CutPairs(cluster);
      cuts.cutShare(
          scenario.cut().uniform(cluster.random()),
          edges.stream()
              .map(edge -> Set.copyOf(edge.stream().map(SimPeer::address).toList()))
              .collect(Collectors.toSet()),
          cluster.random());
      if (scenario.start() == Scenario.Start.SEED) {
        cuts.addReachableSeeds(cluster.peers().get(0).address());
      }
    }
  }

  /**
   * A running cluster has the richest state to corrupt. In a cold one, whose scrambled state names
   * only the starting graph's own partners, that graph is all that connects it. Runs take turns by
   * chance.
   */
  private void scramble(List<List<SimPeer>> edges) {
    if (cluster.random().nextBoolean()) {
      edges.forEach(edge -> cluster.introduce(edge.get(0), edge.get(1)));
      cluster.runFor(ofMillis(cluster.random().nextInt(1500)));
      cluster.scrambleAll();
    } else if (edges.isEmpty()) {
      cluster.scrambleAll();
    } else {
      for (SimPeer peer : cluster.peers()) {
        cluster.scramble(
            peer,
            edges.stream()
                .filter(edge -> edge.get(0).equals(peer))
                .map(edge -> edge.get(1))
                .toList());
      }
    }
  }

  private void corruptOnePeer() {
    singledOut =
        cluster.corrupt(
            cluster.shuffled(cluster.peers()).get(0), cluster.peers(), scenario.corruption());
  }

  /** With calls under way, so that queues and requests have values to flip. */
  private void flipWhileInUse() {
    cluster.stabilize();
    ServiceCheck.startCalls(cluster);
    cluster.runFor(ofMillis(cluster.random().nextInt(40)));
    corruptOnePeer();
  }

  private @Nullable String converge() {
    while (elapsed().compareTo(scenario.limit()) < 0) {
      if (cluster.runUntil(this::sampleAndJudge, scenario.limit().minus(elapsed())).isPresent()) {
        legal = elapsed();
        traffic = Result.Traffic.of(cluster).since(atStart);
        sample();
        if (holdsFor(MUST_HOLD)) {
          return null;
        }
      }
    }
    legal = elapsed();
    return "not legal after "
        + Durations.format(scenario.limit())
        + ": "
        + Objects.requireNonNullElse(referee.flaw(), "it was legal only for moments");
  }

  private boolean sampleAndJudge() {
    Duration last = curve.isEmpty() ? null : curve.get(curve.size() - 1).time();
    if (last == null || elapsed().compareTo(last.plus(last.dividedBy(16))) > 0) {
      sample();
    }
    if (linked == null && referee.linked()) {
      linked = elapsed();
    }
    return linked != null && referee.legal();
  }

  private void sample() {
    curve.add(
        new Result.Sample(
            elapsed(), cluster.peers().size(), referee.peersInPlace(), referee.peersInformed()));
    progress.accept(curve.get(curve.size() - 1));
  }

  private Duration elapsed() {
    return cluster.now().minus(began);
  }

  /**
   * Whether it stays legal with no event and no change of any table. Stops at the first that comes.
   */
  private boolean holdsFor(Duration period) {
    long before = cluster.changes();
    return cluster.runUntil(() -> cluster.changes() != before, period).isEmpty() && referee.legal();
  }

  private @Nullable String stay() {
    cluster.faults(scenario.faults().withLoss(0));
    Result.Traffic before = Result.Traffic.of(cluster);
    if (!holdsFor(MUST_STAY)) {
      return "changed again at "
          + Durations.format(elapsed())
          + ", after the loss had stopped: "
          + referee.flaw();
    }
    idleBytes =
        (double) Result.Traffic.of(cluster).since(before).bytes()
            / cluster.peers().size()
            / (double) MUST_STAY.toSeconds();
    return null;
  }
}
