package dev.diadem.internal.builtin;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.function.Predicate;
import java.util.random.RandomGenerator;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

@Tag("slow")
class ReachabilityTest {
  private static final List<Arcs> GRAPHS = Arcs.samples(new SplittableRandom(1));
  private final RandomGenerator random = new SplittableRandom(2);

  private static int colorOf(Network<Reachability.State, ?> network, int peer) {
    return network.states.get(peer).result().color();
  }

  private static boolean isGrundyAndIndependent(Network<Reachability.State, ?> network, Arcs arcs) {
    return network
        .live()
        .allMatch(
            peer -> {
              int[] around =
                  network
                      .live()
                      .filter(other -> arcs.has(peer, other) || arcs.has(other, peer))
                      .toArray();
              int free =
                  IntStream.iterate(1, color -> color + 1)
                      .filter(
                          color ->
                              IntStream.of(around)
                                  .noneMatch(other -> colorOf(network, other) == color))
                      .findFirst()
                      .orElseThrow();
              return colorOf(network, peer) == free
                  && network.states.get(peer).result().member()
                      != IntStream.of(around)
                          .anyMatch(other -> network.states.get(other).result().member());
            });
  }

  private static Predicate<Network<Reachability.State, Reachability.Table>> isLegal(Arcs arcs) {
    var expected = new ArrayList<Map<String, List<String>>>();
    for (int peer = 0; peer < arcs.size; peer++) {
      var hears = new HashMap<String, List<String>>();
      for (int other = 0; other < arcs.size; other++) {
        int to = other;
        if (arcs.reaches(other, peer)) {
          hears.put(
              Graph.name(other),
              IntStream.range(0, arcs.size)
                  .filter(from -> arcs.has(from, to))
                  .mapToObj(Graph::name)
                  .toList());
        }
      }
      expected.add(hears);
    }
    return network ->
        network.states.stream().map(state -> state.result().hears()).toList().equals(expected)
            && isGrundyAndIndependent(network, arcs);
  }

  @Test
  void eachPeerHasItsAncestorsAndItsColourAfterDPlusOneRounds() {
    for (Arcs arcs : GRAPHS) {
      new Network<>(new Reachability(1), arcs.size, arcs.always(), random)
          .holdsAfter(arcs.diameter() + 1, 2, isLegal(arcs));
    }
  }

  @Test
  void withPatienceItBearsLinksThatLoseTwoMessagesInThree() {
    for (Arcs arcs : GRAPHS.stream().filter(arcs -> arcs.size != 4).toList()) {
      new Network<>(new Reachability(12), arcs.size, arcs.oneRoundIn(3), random)
          .holdsAfter(12 + 3 * (arcs.diameter() + 1), 6, isLegal(arcs));
    }
  }

  @Test
  void withoutUniqueNamesARingNeverBreaksItsSymmetry() {
    var ring = new Arcs(3, (from, to) -> to == (from + 1) % 3);
    var network = new Network<>(new Reachability(1), List.of("x", "x", "x"), ring.always(), random);

    network.holdsAfter(
        3,
        50,
        now ->
            now.all(Reachability.State::result).size() == 1 && !isGrundyAndIndependent(now, ring));
  }

  /** A ring of three, and a tail of two that look like those after the ring's member. */
  @Test
  void withoutUniqueNamesASilentResultCanBeWrong() {
    var arcs =
        new Arcs(
            5,
            (from, to) ->
                List.of(List.of(2, 0), List.of(0, 1), List.of(1, 2), List.of(2, 3), List.of(3, 4))
                    .contains(List.of(from, to)));
    var network =
        new Network<>(new Reachability(1), List.of("a", "b", "c", "a", "b"), arcs.always(), random);
    List<Reachability.State> settled = List.copyOf(network.run(10).states);

    assertThat(network.run(10).states).isEqualTo(settled);
    assertThat(List.of(3, 4)).noneMatch(peer -> settled.get(peer).result().member());
  }
}
