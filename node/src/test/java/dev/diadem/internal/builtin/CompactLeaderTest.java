package dev.diadem.internal.builtin;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.diadem.internal.builtin.CompactLeader.Comparison;
import dev.diadem.internal.builtin.CompactLeader.Phase;
import dev.diadem.internal.builtin.CompactLeader.State;
import dev.diadem.internal.builtin.HyperNode.Digit;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.SplittableRandom;
import java.util.TreeMap;
import java.util.function.UnaryOperator;
import java.util.random.RandomGenerator;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** No proof covers these rules, so the limits on rounds are ours. */
@Tag("slow")
class CompactLeaderTest {
  private final RandomGenerator random = new SplittableRandom(2);

  /** The names are one character each, so the identifiers are 1 to n, or as given. */
  private Graph<State> on(Map<String, List<String>> edges, int firstIdentifier) {
    List<String> old = edges.keySet().stream().sorted().toList();
    UnaryOperator<String> name = peer -> Character.toString(firstIdentifier + old.indexOf(peer));
    var renamed = new HashMap<String, List<String>>();
    edges.forEach(
        (peer, around) -> renamed.put(name.apply(peer), around.stream().map(name).toList()));
    return new Graph<>(new CompactLeader(), renamed, random);
  }

  private static Map<String, List<String>> ring(int size) {
    return Graph.of(size, (i, j) -> j == i + 1 || (i == 0 && j == size - 1));
  }

  private static String parentOf(Graph<State> graph, String peer) {
    return graph.edges.get(peer).stream()
        .filter(
            other ->
                Objects.equals(
                    graph.states.get(other).color().color(), graph.states.get(peer).parent()))
        .findFirst()
        .orElse(null);
  }

  private static boolean isLegal(Graph<State> graph) {
    String root = graph.names.get(graph.names.size() - 1);
    return graph.all(
        (peer, state) -> {
          int depth = 0;
          String at = peer;
          for (; at != null && !at.equals(root) && depth < graph.names.size(); depth++) {
            at = parentOf(graph, at);
          }
          return root.equals(at)
              && !state.frozen()
              && (depth > 0 || state.parent() == null)
              && isWellColored(graph, peer)
              && countsDepth(state.counter(), depth, new Identifier(root).bit(1))
              && showsOnly(new Identifier(root), new Identifier(peer), state);
        });
  }

  private static boolean isWellColored(Graph<State> graph, String peer) {
    TwoHopColor own = graph.states.get(peer).color();
    int degree = graph.edges.get(peer).size();
    return own.question() == null
        && own.degree() == degree
        && own.color() >= 0
        && own.color() <= graph.around(peer).mapToInt(other -> other.color().degree()).sum()
        && graph
                .around(peer)
                .map(other -> other.color().color())
                .filter(color -> color != own.color())
                .distinct()
                .count()
            == degree;
  }

  private static int bit(int number, int place) {
    return place > 31 ? 0 : (number >> (place - 1)) & 1;
  }

  private static boolean countsDepth(HyperNode counter, int depth, int width) {
    Digit sum = counter.sum();
    if (counter.width() != width || sum.place() < 1 || sum.place() > width) {
      return false;
    } else if (depth == 0) {
      return counter.place() == 0 && Objects.equals(counter.bit(), 0) && sum.value() == 0;
    }
    int run = (depth - 1) / width;
    int place = (depth - 1) % width + 1;
    return counter.place() == place
        && Objects.equals(counter.bit(), bit(run, place))
        && counter.carry() == (Integer.numberOfTrailingZeros(~run) >= place - 1 ? 1 : 0)
        && counter.check().place() >= 1
        && counter.check().place() <= width
        && counter.check().value() == bit(run, counter.check().place())
        && (sum.place() >= place || sum.value() == bit(run + 1, sum.place()));
  }

  private static boolean showsOnly(Identifier root, Identifier own, State state) {
    Comparison comparison = state.comparison();
    return state.phase().number() >= 1
        && comparison.phase() >= 1
        && state.phase().position() == root.bit(state.phase().number())
        && (comparison.ours() == null || comparison.ours() == root.bit(comparison.phase()))
        && (!Objects.equals(comparison.rival(), state.color().color())
            || IntStream.range(1, Math.min(comparison.phase(), 64))
                .allMatch(phase -> own.bit(phase) == root.bit(phase)));
  }

  /** Returns the rounds that it took. */
  private static int heal(Graph<State> graph, boolean synchronous) {
    int rounds = 0;
    for (; !isLegal(graph); rounds++) {
      assertThat(rounds).as("%s", graph.edges).isLessThan(200 + 200 * graph.names.size());
      graph.round(synchronous);
    }
    var results =
        graph.names.stream().map(graph.states::get).map(graph.algorithm::describe).toList();
    var phases = new HashSet<Phase>();
    for (int round = 0; round < 30 + 4 * graph.names.size(); round++) {
      graph.round(synchronous);
      assertThat(isLegal(graph))
          .withFailMessage(() -> graph.edges + " left the legal states: " + graph.states)
          .isTrue();
      phases.add(graph.states.get(graph.names.get(0)).phase());
    }
    assertThat(graph.names.stream().map(graph.states::get).map(graph.algorithm::describe).toList())
        .isEqualTo(results);
    assertThat(phases).as("it is never silent").hasSizeGreaterThan(1);
    return rounds;
  }

  @Test
  void theGreatestIdentifierRootsATreeOnEveryGraph() {
    var slowest = new TreeMap<Integer, Integer>();
    for (var edges :
        Graph.samples(new SplittableRandom(1)).stream()
            .filter(edges -> edges.size() < 100)
            .toList()) {
      for (boolean synchronous : List.of(true, false)) {
        slowest.merge(edges.size(), heal(on(edges, 1), synchronous), Math::max);
      }
    }
    System.out.println("compact-leader: the most rounds, by the number of peers: " + slowest);
  }

  /** Each peer's parent is the one before it, and each fits that but for the counter's value. */
  private static void plantChain(
      Graph<State> graph, Identifier root, boolean cycle, boolean frozen) {
    int size = graph.names.size();
    HyperNode counter = HyperNode.root(root);
    for (int i = 0; i < size; i++) {
      boolean top = i == 0 && !cycle;
      HyperNode below = top ? counter : counter.newChild();
      counter =
          new HyperNode(below.width(), below.place(), 0, below.carry(), Digit.FIRST, Digit.FIRST);
      graph.states.put(
          graph.names.get(i),
          new State(
              new TwoHopColor(i % 3, 2, 1, 0, null),
              top ? null : (i + 2) % 3,
              frozen,
              counter,
              new Phase(1, root.bit(1)),
              new Comparison(i % 3, 1, null),
              0));
    }
  }

  /** No peer is a root there, and only the counter shows it. */
  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void aCycleThatLooksRightEverywhereIsBroken(boolean frozen) {
    Graph<State> graph = on(ring(12), 1);
    plantChain(graph, new Identifier("\u000f"), true, frozen);

    heal(graph, true);
  }

  /** There is no second tree to compare with, so only a peer's comparison with itself shows it. */
  @Test
  void aTreeUnderALesserRootOfTheSameWidthIsOverthrown() {
    Graph<State> graph = on(Graph.of(4, (i, j) -> j == i + 1), 8);
    plantChain(graph, new Identifier(graph.names.get(0)), false, false);

    heal(graph, true);
  }

  /** No number that a peer keeps is as large as an identifier or a depth. */
  @Test
  void onARingEachFieldIsBoundedByTheLengthOfAnIdentifier() {
    Graph<State> graph = on(ring(40), 80);
    heal(graph, true);

    for (int round = 0; round < 200; round++) {
      graph.round(true);
      for (State state : graph.states.values()) {
        String json = new String(graph.algorithm.codec().encode(state), UTF_8);
        assertThat(
                Pattern.compile("-?\\d+")
                    .matcher(json)
                    .results()
                    .map(number -> Integer.parseInt(number.group())))
            .as(json)
            .allMatch(number -> number >= 0 && number <= 8);
      }
    }
  }
}
