package dev.diadem.internal.builtin;

import static org.assertj.core.api.Assertions.assertThat;

import dev.diadem.algorithm.CooperativeReset;
import dev.diadem.algorithm.CooperativeReset.State;
import dev.diadem.algorithm.CooperativeReset.Status;
import dev.diadem.algorithm.LocalAlgorithm;
import java.util.Collections;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.SplittableRandom;
import java.util.function.BiConsumer;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.random.RandomGenerator;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;

/** Each built-in algorithm from arbitrary states, within its paper's bounds, under both daemons. */
@Tag("slow")
class PapersTest {
  /** Arbitrary starts for each graph and daemon. {@code -Dstarts=N} tries more. */
  private static final int STARTS = Integer.getInteger("starts", 2);

  private static final List<Map<String, List<String>>> GRAPHS =
      Graph.samples(new SplittableRandom(1));

  private final RandomGenerator random = new SplittableRandom(2);

  private <S> void onAllGraphs(
      Function<Map<String, List<String>>, LocalAlgorithm<S>> algorithm,
      BiConsumer<Graph<S>, Boolean> claim) {
    for (var edges : GRAPHS) {
      for (int start = 0; start < 2 * (edges.size() > 5 ? 1 : STARTS); start++) {
        claim.accept(new Graph<>(algorithm.apply(edges), edges, random), start % 2 == 0);
      }
    }
  }

  @Test
  void theSpanningTreeIsSilentWithin3nPlusDRoundsAndCubicallyManySteps() {
    onAllGraphs(
        edges -> new SpanningTree(),
        (graph, synchronous) -> {
          int n = graph.names.size();
          graph.reaches(Graph::silent, 3 * n + graph.diameter(), synchronous);

          assertThat(graph.steps).isLessThanOrEqualTo((n * n * n + n) / 2 + 2 * n * n + 1);
          assertThat(
                  graph.all(
                      (name, state) ->
                          state.root().equals(Graph.name(0))
                              && state.status() == SpanningTree.Status.CLEAN
                              && (name.equals(state.root())
                                  ? state.level() == 0
                                  : graph.edges.get(name).contains(state.parent())
                                      && state.level()
                                          == graph.states.get(state.parent()).level() + 1)))
              .isTrue();
        });
  }

  @Test
  void theAgingLeaderHasNoGhostAfter2DeltaRoundsAndOneLeaderAfter3Delta() {
    for (var edges : GRAPHS) {
      for (int start = 0; start < STARTS; start++) {
        // Each link is up in one round of two, so news takes at most two rounds a hop.
        boolean changing = start % 2 == 1;
        int delta =
            Math.max(1, new Graph<>(new Unison(), edges, random).diameter()) * (changing ? 2 : 1);
        var graph = new Graph<>(new AgingLeader("", delta), edges, random);
        for (int round = 1; round <= 5 * delta; round++) {
          int parity = round;
          edges.forEach(
              (name, all) ->
                  graph.edges.put(
                      name,
                      all.stream()
                          .filter(
                              other ->
                                  !changing
                                      || (name.hashCode() + other.hashCode() + parity) % 2 == 0)
                          .toList()));
          graph.round(true);
          assertThat(
                  round < 2 * delta
                      || graph.all((name, state) -> graph.names.contains(state.leader())))
              .as("no ghost")
              .isTrue();
          assertThat(
                  round < 3 * delta
                      || graph.all((name, state) -> state.leader().equals(Graph.name(0))))
              .as("one leader")
              .isTrue();
        }
      }
    }
  }

  /** The paper bounds no time, so the limit here is only ours. */
  @Test
  void theColoringBecomesProperReadingOneNeighborInEachStep() {
    onAllGraphs(
        edges -> new Coloring(),
        (graph, synchronous) -> {
          graph.reaches(
              now ->
                  now.all(
                      (name, state) ->
                          state.color() >= 1
                              && state.color() <= now.edges.get(name).size() + 1
                              && now.around(name)
                                  .noneMatch(other -> other.color() == state.color())),
              5000,
              synchronous);
          assertThat(graph.mostReads).isLessThanOrEqualTo(1);
        });
  }

  /** The paper proves that not every peer can come to watch only some of its neighbours. */
  @Test
  void aClashGoesUnseenUntilThePeersLookAtTheirOtherNeighbors() {
    var graph = new Graph<>(new Coloring(), Graph.of(4, (i, j) -> j == i + 1), random);
    Map<String, Coloring.State> watching = new HashMap<>();
    int[] colors = {2, 1, 1, 2};
    int[] cursors = {1, 0, 3, 2};
    IntStream.range(0, 4)
        .forEach(
            i ->
                watching.put(Graph.name(i), new Coloring.State(colors[i], Graph.name(cursors[i]))));
    graph.states.putAll(watching);

    graph.round(true);

    assertThat(graph.all((name, state) -> state.color() == watching.get(name).color())).isTrue();
    graph.reaches(
        now ->
            now.all(
                (name, state) ->
                    now.around(name).noneMatch(other -> other.color() == state.color())),
        100,
        true);
  }

  @Test
  void theIndependentSetIsTheGreedyOneWithinDegreeTimesNRounds() {
    onAllGraphs(
        edges -> new IndependentSet(),
        (graph, synchronous) -> {
          var greedy = new HashSet<String>();
          graph.names.stream()
              .filter(name -> Collections.disjoint(graph.edges.get(name), greedy))
              .forEachOrdered(greedy::add);
          graph.reaches(
              now ->
                  now.all(
                      (name, state) ->
                          state.member()
                              ? greedy.contains(name)
                              : now.edges.get(name).contains(state.cursor())
                                  && state.cursor().compareTo(name) < 0
                                  && greedy.contains(state.cursor())),
              Math.max(1, graph.greatestDegree()) * graph.names.size(),
              synchronous);
          assertThat(graph.mostReads).isLessThanOrEqualTo(1);
        });
  }

  @Test
  void theMatchingIsMaximalWithinDegreePlusOneTimesNPlusTwoRounds() {
    onAllGraphs(
        edges -> new Matching(),
        (graph, synchronous) -> {
          graph.reaches(
              now ->
                  now.all(
                      (name, state) ->
                          state.partner() == null
                              ? !state.married()
                                  && now.around(name).allMatch(Matching.State::married)
                              : state.married()
                                  && state.partner().equals(state.cursor())
                                  && now.edges.get(name).contains(state.partner())
                                  && name.equals(now.states.get(state.partner()).partner())),
              (graph.greatestDegree() + 1) * graph.names.size() + 2,
              synchronous);
          assertThat(graph.mostReads).isLessThanOrEqualTo(1);
        });
  }

  private static boolean inStep(Graph<State<Unison.State>> graph) {
    return graph.all(
        (name, state) ->
            state.status() == Status.NORMAL
                && state.client().clock() >= 0
                && graph
                    .around(name)
                    .allMatch(
                        other ->
                            Math.abs((other.client().clock() - state.client().clock()) << 1 >> 1)
                                <= 1));
  }

  private static <S> Map<String, Integer> countResetMoves(Graph<State<S>> graph) {
    var moves = new HashMap<String, Integer>();
    graph.onMove =
        (name, next) -> {
          State<S> before = graph.states.get(name);
          if (!next.equals(before)
              && (next.status() != Status.NORMAL || before.status() != Status.NORMAL)) {
            moves.merge(name, 1, Integer::sum);
          }
        };
    return moves;
  }

  @Test
  @Tag("slow")
  void fromItsInitialStateTheAllianceNeedsNoResetAndAtMost5nPlus4Rounds() {
    onAllGraphs(
        edges -> CooperativeReset.of(new Alliance("", 2, 1)),
        (graph, synchronous) -> {
          graph.states.replaceAll((name, state) -> graph.algorithm.initial(name));
          Map<String, Integer> moves = countResetMoves(graph);
          graph.reaches(Graph::silent, 5 * graph.names.size() + 4, synchronous);
          assertThat(moves).isEmpty();
        });
  }

  @Test
  void theUnisonIsNormalWithin3nRoundsAndThenEveryClockTicks() {
    onAllGraphs(
        edges -> CooperativeReset.of(new Unison()),
        (graph, synchronous) -> {
          Map<String, Integer> moves = countResetMoves(graph);
          graph.reaches(PapersTest::inStep, 3 * graph.names.size(), synchronous);
          assertThat(moves.values()).allMatch(count -> count <= 3 * graph.names.size() + 3);
          var before = Map.copyOf(graph.states);
          IntStream.rangeClosed(0, graph.diameter()).forEach(round -> graph.round(synchronous));
          assertThat(graph.all((name, state) -> !state.equals(before.get(name))) && inStep(graph))
              .isTrue();
        });
  }

  @Test
  void oneInitiatorResetsEverybodyBeforeItIsAcknowledged() {
    var reset = CooperativeReset.of(new Unison());
    onAllGraphs(
        edges -> reset,
        (graph, synchronous) -> {
          String initiator = graph.names.get(random.nextInt(graph.names.size()));
          graph.states.replaceAll(
              (name, state) ->
                  name.equals(initiator)
                      ? reset.start(name)
                      : new State<>(Status.NORMAL, 0, new Unison.State(1_000_000)));
          while (graph.states.get(initiator).status() == Status.SPREADING) {
            graph.round(synchronous);
            assertThat(graph.steps).isLessThan(10_000);
          }
          assertThat(graph.all((name, state) -> state.client().clock() < 1000)).isTrue();
        });
  }

  @Tag("slow")
  @ParameterizedTest
  @CsvSource({"1, 0", "2, 0", "2, 1"})
  void theAllianceIsOneMinimalWithin8nPlus4Rounds(int f, int g) {
    onAllGraphs(
        edges -> CooperativeReset.of(new Alliance("", f, g)),
        (graph, synchronous) -> {
          graph.reaches(Graph::silent, 8 * graph.names.size() + 4, synchronous);

          Predicate<Set<String>> alliance =
              set ->
                  graph.names.stream()
                      .allMatch(
                          name -> {
                            int outside = Math.max(1, Math.min(f, graph.edges.get(name).size()));
                            return graph.edges.get(name).stream().filter(set::contains).count()
                                >= (set.contains(name) ? Math.min(g, outside - 1) : outside);
                          });
          Set<String> members =
              graph.names.stream()
                  .filter(name -> graph.states.get(name).client().member())
                  .collect(Collectors.toSet());
          assertThat(members)
              .matches(set -> alliance.test(Set.copyOf(set)))
              .noneMatch(
                  member ->
                      alliance.test(
                          members.stream()
                              .filter(other -> !other.equals(member))
                              .collect(Collectors.toSet())));
        });
  }

  private void weigh(Graph<BestPathTree.State> graph) {
    graph.leader = graph.names.get(random.nextInt(graph.names.size()));
    graph.names.forEach(
        name ->
            graph.tags.put(
                name,
                Map.of(
                    "cost",
                    "" + random.nextInt(1, 9),
                    "capacity",
                    "" + random.nextInt(1, 9),
                    "reliability",
                    "0." + random.nextInt(5, 10))));
  }

  /** The best value of each peer if this one were the root, by Bellman and Ford. */
  private static Map<String, Double> bestValues(
      Graph<BestPathTree.State> graph, Metric metric, String root) {
    var values = new HashMap<>(Map.of(root, metric.best()));
    for (Map<String, Double> before = Map.of(); !before.equals(values); ) {
      before = Map.copyOf(values);
      before.forEach(
          (name, value) ->
              graph
                  .edges
                  .get(name)
                  .forEach(
                      next -> {
                        double a =
                            Double.parseDouble(
                                graph
                                    .tags
                                    .get(name)
                                    .get(
                                        metric == Metric.SHORTEST
                                            ? "cost"
                                            : metric == Metric.BOTTLENECK
                                                ? "capacity"
                                                : "reliability"));
                        double b =
                            Double.parseDouble(
                                graph
                                    .tags
                                    .get(next)
                                    .get(
                                        metric == Metric.SHORTEST
                                            ? "cost"
                                            : metric == Metric.BOTTLENECK
                                                ? "capacity"
                                                : "reliability"));
                        switch (metric) {
                          case SHORTEST -> values.merge(next, value + (a + b) / 2, Math::min);
                          case BOTTLENECK ->
                              values.merge(next, Math.min(value, Math.min(a, b)), Math::max);
                          case RELIABILITY -> values.merge(next, value * Math.min(a, b), Math::max);
                        }
                      }));
    }
    return values;
  }

  /** The paper bounds no time, so the limit here is only ours. */
  @ParameterizedTest
  @EnumSource
  void theBestPathTreeIsSilentWithEveryPeersBestValue(Metric metric) {
    onAllGraphs(
        edges -> new BestPathTree("", metric, edges.size() + 1),
        (graph, synchronous) -> {
          weigh(graph);
          graph.reaches(Graph::silent, 20 * graph.names.size(), synchronous);

          Map<String, Double> best = bestValues(graph, metric, graph.leader);
          assertThat(
                  graph.all(
                      (name, state) ->
                          state.value() == best.get(name)
                              && (name.equals(graph.leader)
                                  || state.hops() == graph.states.get(state.parent()).hops() + 1)))
              .isTrue();
        });
  }

  @Tag("slow")
  @ParameterizedTest
  @EnumSource
  void aLiarDisturbsOnlyItsContainmentArea(Metric metric) {
    int disturbed = 0;
    int safe = 0;
    for (var edges :
        GRAPHS.stream().filter(edges -> edges.size() > 3 && edges.size() <= 30).toList()) {
      var graph = new Graph<>(new BestPathTree("", metric, edges.size() + 1), edges, random);
      weigh(graph);
      String liar =
          graph.edges.keySet().stream()
              .sorted()
              .filter(name -> !name.equals(graph.leader))
              .toList()
              .get(random.nextInt(edges.size() - 1));
      Map<String, Double> fromRoot = bestValues(graph, metric, graph.leader);
      Map<String, Double> fromLiar = bestValues(graph, metric, liar);
      List<String> outside =
          graph.names.stream()
              .filter(
                  name ->
                      !name.equals(liar) && metric.beats(fromRoot.get(name), fromLiar.get(name)))
              .toList();
      Runnable round =
          () -> {
            graph.states.put(
                liar,
                random.nextBoolean()
                    ? new BestPathTree.State(null, metric.best(), 0)
                    : graph.algorithm.codec().arbitrary(random, graph.names));
            graph.round(true);
          };
      IntStream.range(0, 10 * edges.size()).forEach(i -> round.run());
      var settled = Map.copyOf(graph.states);
      for (int i = 0; i < 20; i++) {
        round.run();
        assertThat(outside)
            .allMatch(
                name ->
                    graph.states.get(name).equals(settled.get(name))
                        && settled.get(name).value() == fromRoot.get(name));
        disturbed +=
            graph.all((name, state) -> name.equals(liar) || state.equals(settled.get(name)))
                ? 0
                : 1;
      }
      safe += outside.size() - 1;
    }
    assertThat(List.of(disturbed, safe)).as("both areas were met").allMatch(count -> count > 100);
  }
}
