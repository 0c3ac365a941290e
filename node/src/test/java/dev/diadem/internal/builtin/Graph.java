package dev.diadem.internal.builtin;

import static java.util.Objects.requireNonNull;
import static org.assertj.core.api.Assertions.assertThat;

import dev.diadem.algorithm.LocalAlgorithm;
import dev.diadem.algorithm.Neighborhood;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Collections;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Random;
import java.util.Set;
import java.util.function.BiConsumer;
import java.util.function.BiPredicate;
import java.util.function.Predicate;
import java.util.random.RandomGenerator;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** A connected graph on which an algorithm runs under an exact scheduler, with shared memory. */
final class Graph<S> {
  final LocalAlgorithm<S> algorithm;
  final RandomGenerator random;
  final List<String> names;
  final Map<String, List<String>> edges;
  final Map<String, S> states = new HashMap<>();
  final Map<String, Map<String, String>> tags = new HashMap<>();
  String leader;

  /** The most neighbours that any step has read, and how many steps have changed a state. */
  int mostReads;

  int steps;

  /** Told of each move: by whom, and to which state. */
  BiConsumer<String, S> onMove = (name, next) -> {};

  Graph(LocalAlgorithm<S> algorithm, Map<String, List<String>> edges, RandomGenerator random) {
    this.algorithm = algorithm;
    this.edges = new HashMap<>(edges);
    this.random = random;
    this.names = edges.keySet().stream().sorted().toList();
    List<String> withGhosts = Stream.concat(names.stream(), Stream.of("ghost", "zombie")).toList();
    names.forEach(name -> states.put(name, algorithm.codec().arbitrary(random, withGhosts)));
  }

  static String name(int index) {
    return "n" + (1000 + index);
  }

  static Map<String, List<String>> of(int size, BiPredicate<Integer, Integer> linked) {
    var edges = new HashMap<String, List<String>>();
    for (int i = 0; i < size; i++) {
      int self = i;
      edges.put(
          name(i),
          IntStream.range(0, size)
              .filter(j -> j != self && linked.test(Math.min(self, j), Math.max(self, j)))
              .mapToObj(Graph::name)
              .toList());
    }
    return edges;
  }

  /** Every connected graph on 1 to 5 labelled peers, which is 772, and random ones of up to 150. */
  static List<Map<String, List<String>>> samples(RandomGenerator random) {
    var graphs = new ArrayList<Map<String, List<String>>>();
    for (int size = 1; size <= 5; size++) {
      for (int bits = 0; bits < (1 << (size * (size - 1) / 2)); bits++) {
        int chosen = bits;
        graphs.add(of(size, (i, j) -> ((chosen >> (j * (j - 1) / 2 + i)) & 1) != 0));
      }
    }
    graphs.removeIf(edges -> distances(edges, name(0)).size() < edges.size());
    assertThat(graphs).hasSize(772);
    for (int size : new int[] {12, 30, 60, 150}) {
      var order = new ArrayList<>(IntStream.range(0, size).boxed().toList());
      Collections.shuffle(order, new Random(random.nextLong()));
      var pairs = new HashSet<Set<Integer>>();
      for (int i = 1; i < size; i++) {
        for (int more = 1 + random.nextInt(2); more > 0; more--) {
          pairs.add(Set.of(order.get(i), order.get(random.nextInt(i))));
        }
      }
      graphs.add(of(size, (i, j) -> pairs.contains(Set.of(i, j))));
    }
    return graphs;
  }

  static Map<String, Integer> distances(Map<String, List<String>> edges, String from) {
    var distances = new HashMap<>(Map.of(from, 0));
    for (var frontier = new ArrayDeque<>(List.of(from)); !frontier.isEmpty(); ) {
      String at = frontier.remove();
      edges.get(at).stream()
          .filter(next -> distances.putIfAbsent(next, distances.get(at) + 1) == null)
          .forEach(frontier::add);
    }
    return distances;
  }

  int diameter() {
    return names.stream()
        .mapToInt(name -> Collections.max(distances(edges, name).values()))
        .max()
        .orElseThrow();
  }

  int greatestDegree() {
    return edges.values().stream().mapToInt(List::size).max().orElseThrow();
  }

  Stream<S> around(String name) {
    return edges.get(name).stream().map(states::get);
  }

  Neighborhood<S> view(String self, Set<String> read) {
    return new Neighborhood<>() {
      @Override
      public String self() {
        return self;
      }

      @Override
      public List<String> neighbors() {
        return edges.get(self);
      }

      @Override
      public S stateOf(String name) {
        if (!name.equals(self)) {
          read.add(name);
          requireNonNull(
              neighbors().contains(name) ? name : null, "read a peer that is no neighbour");
        }
        return states.get(name);
      }

      @Override
      public Map<String, String> tagsOf(String name) {
        return tags.getOrDefault(name, Map.of());
      }

      @Override
      public Optional<String> leader() {
        return Optional.ofNullable(leader);
      }

      @Override
      public RandomGenerator random() {
        return random;
      }
    };
  }

  /** These peers move at once. */
  void step(Collection<String> movers) {
    var next = new HashMap<String, S>();
    for (String name : movers) {
      var read = new HashSet<String>();
      next.put(name, algorithm.step(view(name, read)));
      mostReads = Math.max(mostReads, read.size());
    }
    steps += states.entrySet().containsAll(next.entrySet()) ? 0 : 1;
    next.forEach(onMove);
    states.putAll(next);
  }

  /** Every peer moves at least once: all together, or in random groups. */
  void round(boolean synchronous) {
    var waiting = new HashSet<>(names);
    while (!waiting.isEmpty()) {
      List<String> movers =
          names.stream().filter(name -> synchronous || random.nextInt(3) > 0).toList();
      step(movers);
      movers.forEach(waiting::remove);
    }
  }

  /** Demands that the condition comes to hold within this many rounds, and then lasts. */
  void reaches(Predicate<Graph<S>> legal, int rounds, boolean synchronous) {
    String start = names.size() > 5 ? names.size() + " peers" : edges + " from " + states;
    for (int round = 0; round < rounds && !legal.test(this); round++) {
      round(synchronous);
    }
    for (int round = 0; round < 3; round++) {
      assertThat(legal.test(this))
          .withFailMessage(() -> start + " is not legal in " + rounds + " rounds: " + states)
          .isTrue();
      round(synchronous);
    }
  }

  boolean all(BiPredicate<String, S> test) {
    return names.stream().allMatch(name -> test.test(name, states.get(name)));
  }

  boolean silent() {
    return all((name, state) -> algorithm.step(view(name, new HashSet<>())).equals(state));
  }
}
