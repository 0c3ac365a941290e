package dev.diadem.internal.builtin;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.TreeMap;
import java.util.random.RandomGenerator;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

@Tag("slow")
class RanksTest {
  private static final int PATIENCE = 12;
  private final RandomGenerator random = new SplittableRandom(2);

  private static boolean isNumbered(Network<Ranks.State, ?> network) {
    int size = (int) network.live().count();
    return new HashSet<>(network.all(Ranks.State::result))
        .equals(
            IntStream.range(0, size)
                .mapToObj(rank -> new Ranks.Result(rank, size))
                .collect(Collectors.toSet()));
  }

  private static int settle(Network<Ranks.State, Ranks.Message> network, int bound) {
    var last = new ArrayList<Ranks.Result>();
    return network.settlesWithin(
        bound,
        2 * PATIENCE,
        now -> {
          boolean same = last.equals(now.all(Ranks.State::result));
          last.clear();
          last.addAll(now.all(Ranks.State::result));
          return same && isNumbered(now);
        });
  }

  private static void checkPacksAndRoutes(Network<Ranks.State, ?> network) {
    int size = (int) network.live().count();
    assertThat(
            network
                .live()
                .filter(peer -> network.states.get(peer).leads(Graph.name(peer)))
                .map(peer -> 1 << network.states.get(peer).slots().size())
                .boxed())
        .as("the packs are the binary digits of %d", size)
        .containsExactlyInAnyOrderElementsOf(
            IntStream.range(0, 8)
                .map(bit -> size & (1 << bit))
                .filter(pack -> pack > 0)
                .boxed()
                .toList());
    int longest = 2 * (31 - Integer.numberOfLeadingZeros(size));
    for (int from : network.live().toArray()) {
      for (int rank = 0; rank <= size; rank++) {
        String at = Graph.name(from);
        for (int hop = 0; hop <= longest && at != null; hop++) {
          at = network.states.get(network.names.indexOf(at)).towards(rank, at);
        }
        Integer found =
            at == null ? null : network.states.get(network.names.indexOf(at)).result().rank();
        assertThat(found).isEqualTo(rank < size ? rank : null);
      }
    }
  }

  /** The paper's bound is linear in n, without a constant. */
  @Test
  void fromAnyStateThePeersAreNumberedAndEveryRouteHasAtMost2LogNHops() {
    var slowest = new TreeMap<Integer, Integer>();
    IntStream.concat(IntStream.range(0, 1000).map(i -> 1 + i % 5), IntStream.rangeClosed(6, 64))
        .forEach(
            size -> {
              var network =
                  new Network<>(new Ranks(PATIENCE), size, (round, from, to) -> 0, random);
              slowest.merge(Integer.highestOneBit(size), settle(network, 30 + 4 * size), Math::max);
              checkPacksAndRoutes(network);
            });
    System.out.println("ranks: the most rounds, by the largest pack: " + slowest);
  }

  @Test
  void itBearsDelayLossUnevenStepsAndCrashes() {
    for (int size = 2; size <= 32; size++) {
      var network =
          new Network<>(
              new Ranks(PATIENCE),
              size,
              (round, from, to) -> random.nextInt(10) == 0 ? Network.LOST : random.nextInt(2),
              random);
      network.moves = peer -> random.nextInt(8) > 0;
      settle(network, 60 + 8 * size);
      network.crashed.add(random.nextInt(size));
      network.run(PATIENCE);
      settle(network, 60 + 8 * size);
      checkPacksAndRoutes(network);
    }
  }

  @Test
  void fourteenPeersHaveThePapersRanks() {
    var network = new Network<>(new Ranks(PATIENCE), 14, (round, from, to) -> 0, random);
    settle(network, 100);
    var children = new TreeMap<Integer, List<Integer>>();
    for (int peer = 0; peer < 14; peer++) {
      Ranks.State state = network.states.get(peer);
      if (state.leads(Graph.name(peer))) {
        children.put(
            state.result().rank(),
            state.slots().stream()
                .map(slot -> network.states.get(network.names.indexOf(slot.peer())).result().rank())
                .sorted()
                .toList());
      }
    }

    assertThat(children).isEqualTo(Map.of(0, List.of(1, 5, 7), 8, List.of(9, 11), 12, List.of(13)));
  }

  /** Every link is mutual, so the published rules would keep this for ever. */
  @Test
  void fourPeersCannotPoseAsAPackOfEight() {
    var network =
        new Network<>(
            new Ranks(PATIENCE), 4, (round, from, to) -> round == 1 ? Network.LOST : 0, random);
    int[][] slots = {{1, 2}, {0, 3}, {3, 0, 3}, {2, 1, 2}};
    for (int peer = 0; peer < 4; peer++) {
      network.states.set(
          peer,
          new Ranks.State(
              IntStream.of(slots[peer])
                  .mapToObj(other -> new Ranks.Link(Graph.name(other), 0, 0))
                  .toList(),
              null,
              null,
              new Ranks.Result(0, 8)));
    }

    settle(network, 30);
    checkPacksAndRoutes(network);
  }
}
