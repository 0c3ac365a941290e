package dev.diadem.internal.builtin;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.Objects;
import java.util.SplittableRandom;
import java.util.random.RandomGenerator;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

@Tag("slow")
class ResourceDiscoveryTest {
  private final RandomGenerator random = new SplittableRandom(2);

  private static boolean isCliqueAndList(Network<ResourceDiscovery.State, ?> network) {
    return network
        .live()
        .allMatch(
            peer -> {
              ResourceDiscovery.State state = network.states.get(peer);
              return state.known().size() == network.size() - 1
                  && network.names.containsAll(state.known())
                  && Objects.equals(
                      state.predecessor(), peer + 1 < network.size() ? Graph.name(peer + 1) : null)
                  && Objects.equals(state.successor(), peer > 0 ? Graph.name(peer - 1) : null);
            });
  }

  private static List<Arcs> weaklyConnected() {
    return Stream.concat(
            Arcs.samples(new SplittableRandom(1)).stream(),
            Stream.of(
                new Arcs(32, (from, to) -> to == from + 1),
                new Arcs(32, (from, to) -> to == (from + 13) % 32 && from != 5)))
        .filter(arcs -> arcs.bothWays().isStronglyConnected())
        .toList();
  }

  private Network<ResourceDiscovery.State, ResourceDiscovery.Message> on(
      Arcs contacts, Network.Links links) {
    var network = new Network<>(new ResourceDiscovery(), contacts.size, links, random);
    network.contacts = contacts;
    return network;
  }

  @Test
  void allKnowAllWithin12nRoundsAndThenEachSendsAFewMessagesARound() {
    double slowest = 0;
    for (Arcs arcs : weaklyConnected()) {
      for (boolean fresh : List.of(true, false)) {
        var network = on(arcs, (round, from, to) -> fresh && round == 1 ? Network.LOST : 0);
        network.states.replaceAll(state -> fresh ? network.algorithm.initial("") : state);
        slowest =
            Math.max(
                slowest,
                network.settlesWithin(
                        12 * arcs.size, 2 * arcs.size + 2, ResourceDiscoveryTest::isCliqueAndList)
                    / (double) arcs.size);
        assertThat(
                network.traffic().stream()
                    .collect(Collectors.groupingBy(link -> link.get(0), Collectors.counting()))
                    .values())
            .allMatch(messages -> messages <= 5);
      }
    }
    System.out.println("resource-discovery: at most " + slowest + " n rounds");
  }

  @Test
  void itBearsDelayAndLoss() {
    for (Arcs arcs : weaklyConnected().stream().filter(arcs -> arcs.size != 4).toList()) {
      on(arcs, (round, from, to) -> random.nextInt(10) == 0 ? Network.LOST : random.nextInt(2))
          .settlesWithin(30 * arcs.size, 2 * arcs.size + 2, ResourceDiscoveryTest::isCliqueAndList);
    }
  }
}
