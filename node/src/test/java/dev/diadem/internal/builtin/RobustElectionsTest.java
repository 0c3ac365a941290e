package dev.diadem.internal.builtin;

import static org.assertj.core.api.Assertions.assertThat;

import dev.diadem.algorithm.MessageAlgorithm;
import java.math.BigInteger;
import java.util.HashSet;
import java.util.List;
import java.util.SplittableRandom;
import java.util.function.Function;
import java.util.random.RandomGenerator;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestInfo;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/**
 * The four elections of Delporte-Gallet and others. The paper bounds no time, so the limits are
 * ours.
 */
@Tag("slow")
class RobustElectionsTest {
  private static final int DELAY = 2;
  private static final List<Arcs> GRAPHS = Arcs.samples(new SplittableRandom(1));
  private static final Arcs COMPLETE = new Arcs(4, (from, to) -> true);

  private final RandomGenerator random = new SplittableRandom(2);
  private int slowest;

  private int timely() {
    return random.nextInt(DELAY);
  }

  /**
   * Fair but not timely: it is slow, and dead in every third stretch of 25 rounds and in some
   * others. So a leader that needs it cannot last for 120.
   */
  private int fitful(int round, int from, int to) {
    // An accusation goes back while the link is dead, so the two directions must differ.
    int stretch = round / 25 + from + to + (from < to ? 0 : 1);
    boolean dead =
        stretch % 3 == 0 || new SplittableRandom(stretch + 1_000_003L * from).nextInt(4) == 0;
    return dead ? Network.LOST : random.nextInt(5);
  }

  private static <S> Function<S, String> leaderOf(Network<S, ?> network) {
    return state -> ((Elected) network.algorithm.describe(state)).leader();
  }

  /** Any peers but one may have crashed. */
  private <S, M> Network<S, M> withCrashes(Network<S, M> network, int survivor) {
    IntStream.range(0, network.size())
        .filter(peer -> peer != survivor && random.nextInt(4) == 0)
        .forEach(network.crashed::add);
    return network;
  }

  private <S, M> String elects(Network<S, M> network, int bound, int lasting) {
    slowest =
        Math.max(
            slowest,
            network.settlesWithin(bound, lasting, network.keepsOneLeader(leaderOf(network))));
    return network.all(leaderOf(network)).get(0);
  }

  private <S, M> void electsEfficiently(Network<S, M> network, int bound, int lasting) {
    int leader = network.names.indexOf(elects(network, bound, lasting));
    var used = new HashSet<List<Integer>>();
    for (int round = 0; round < 40; round++) {
      used.addAll(network.run(1).traffic());
    }
    assertThat(used).hasSize(network.size() - 1).allMatch(link -> link.get(0) == leader);
  }

  private static IntStream sizes() {
    return IntStream.concat(
        IntStream.range(0, 1000).map(i -> 1 + i % 5), IntStream.of(8, 13, 21, 32));
  }

  @AfterEach
  void report(TestInfo test) {
    if (slowest > 0) {
      System.out.println(test.getDisplayName() + ": at most " + slowest + " rounds");
    }
  }

  @Test
  void theHeartbeatElectionNeedsAllLinksTimelyAndUsesNMinusOne() {
    sizes()
        .forEach(
            size ->
                electsEfficiently(
                    withCrashes(
                        new Network<>(
                            new HeartbeatLeader("", DELAY),
                            size,
                            (round, from, to) -> timely(),
                            random),
                        random.nextInt(size)),
                    100,
                    40));
  }

  @Test
  void theFloodingElectionNamesTheLeastWhereTimelyLinksConnectAll() {
    for (Arcs arcs : GRAPHS.stream().filter(Arcs::isStronglyConnected).toList()) {
      int period = (4 * arcs.diameter() + 1) * DELAY + 1;
      var network =
          new Network<>(
              new FloodingLeader("", arcs.diameter(), DELAY),
              arcs.size,
              (round, from, to) -> arcs.has(from, to) ? timely() : fitful(round, from, to),
              random);
      network.holdsAfter(
          3 * period, period, now -> now.all(leaderOf(now)).equals(List.of(Graph.name(0))));
    }
  }

  /** The graph says which other links are timely too. The rest work now and then, or never. */
  @Test
  void theRotatingElectionNeedsOnePeerThatIsTimelyBothWaysAndUsesNMinusOneLinks() {
    GRAPHS.stream()
        .forEach(
            arcs -> {
              int hub = random.nextInt(arcs.size);
              boolean dead = random.nextBoolean();
              Network.Links links =
                  (round, from, to) ->
                      from == hub || to == hub || arcs.has(from, to)
                          ? timely()
                          : dead ? Network.LOST : fitful(round, from, to);
              electsEfficiently(
                  withCrashes(
                      new Network<>(new RotatingLeader("", DELAY), arcs.size, links, random), hub),
                  100 * arcs.size,
                  120);
            });
  }

  /** A count rises by one for each accusation, so here the corrupt ones are kept below 10. */
  @Test
  void theAccusationElectionNeedsOneTimelySourceAndFairLinksAndUsesNMinusOne() {
    GRAPHS.stream()
        .filter(arcs -> arcs.size < 20)
        .forEach(
            arcs -> {
              int source = random.nextInt(arcs.size);
              Network.Links links =
                  (round, from, to) ->
                      from == source || arcs.has(from, to) ? timely() : fitful(round, from, to);
              var network =
                  withCrashes(
                      new Network<>(new AccusationLeader("", DELAY), arcs.size, links, random),
                      source);
              network.states.replaceAll(
                  state ->
                      new AccusationLeader.State(
                          state.leader(),
                          state.accusations().mod(BigInteger.TEN),
                          state.phase(),
                          state.collected(),
                          state.timers()));
              electsEfficiently(network, 5000, 120);
            });
  }

  @Test
  void whereAllLinksAreTimelyAnyCountsOfAccusationsWillDo() {
    sizes()
        .forEach(
            size ->
                electsEfficiently(
                    new Network<>(
                        new AccusationLeader("", DELAY),
                        size,
                        (round, from, to) -> timely(),
                        random),
                    100,
                    40));
  }

  /** So with one link that is not timely, no election is both efficient and self-stabilizing. */
  @ParameterizedTest
  @ValueSource(strings = {"heartbeat-leader", "rotating-leader", "accusation-leader"})
  void anEfficientElectionLosesItsLeaderWhenOneLinkFromItStalls(String name) {
    stallOneLink(
        new Network<>((MessageAlgorithm<?, ?>) BuiltIns.named(name), 4, COMPLETE.always(), random));
  }

  private <S, M> void stallOneLink(Network<S, M> network) {
    String first = elects(network, 100, 40);
    int leader = network.names.indexOf(first);
    int follower = (leader + 1) % 4;

    network.links = (round, from, to) -> from == leader && to == follower ? 1000 : 0;

    network.settlesWithin(
        40, 1, now -> !leaderOf(now).apply(now.states.get(follower)).equals(first));
    slowest = 0;
  }

  /** So no election is self-stabilizing with just one timely source. */
  @Test
  void evenTheFloodingElectionLosesALeaderThatIsNoTimelySource() {
    var network = new Network<>(new FloodingLeader("", 1, DELAY), 4, COMPLETE.always(), random);
    assertThat(network.run(40).all(leaderOf(network))).containsExactly(Graph.name(0));

    network.links = (round, from, to) -> from == 0 ? 1000 : 0;

    assertThat(network.run(40).all(leaderOf(network)))
        .containsExactly(Graph.name(0), Graph.name(1));
  }

  /** The source has timely links, but no accusation gets through, since no other link is fair. */
  @Test
  void withoutFairLinksTheEfficientElectionKeepsTwoLeaders() {
    var network =
        new Network<>(
            new AccusationLeader("", DELAY),
            3,
            new Arcs(3, (from, to) -> from == 2).always(),
            random);
    IntStream.range(0, 3)
        .forEach(peer -> network.states.set(peer, network.algorithm.initial(Graph.name(peer))));

    network.holdsAfter(50, 500, now -> now.all(leaderOf(now)).size() > 1);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {"heartbeat-leader", "flooding-leader:1", "rotating-leader", "accusation-leader"})
  void withNoTimelyLinkNoLeaderLasts(String name) {
    Network.Links links = (round, from, to) -> round % 200 < 100 ? 0 : Network.LOST;
    neverSettles(new Network<>((MessageAlgorithm<?, ?>) BuiltIns.named(name), 4, links, random));
  }

  private <S, M> void neverSettles(Network<S, M> network) {
    for (int period = 0; period < 5; period++) {
      assertThat(network.run(100).all(leaderOf(network))).hasSize(1);
      network.settlesWithin(99, 1, now -> now.all(leaderOf(now)).size() > 1);
      network.run(200 - network.round % 200);
    }
  }
}
