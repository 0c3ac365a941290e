package dev.diadem.internal.builtin;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.SplittableRandom;
import java.util.random.RandomGenerator;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** The four elections of Altisen and others, on links that are one-way and change. */
@Tag("slow")
class DynamicElectionsTest {
  private static final List<Arcs> ALL = Arcs.samples(new SplittableRandom(1));
  private static final List<Arcs> CONNECTED =
      ALL.stream().filter(Arcs::isStronglyConnected).toList();
  private static final List<String> LEAST = List.of(Graph.name(0));
  private static final Arcs COMPLETE = new Arcs(4, (from, to) -> true);

  private final RandomGenerator random = new SplittableRandom(2);

  /** Fixed links, and then changing ones, each with its bound on the rounds that news takes. */
  private void onBoundedNetworks(Bounded claim) {
    onBoundedNetworks(CONNECTED, claim);
  }

  private void onBoundedNetworks(List<Arcs> graphs, Bounded claim) {
    for (Arcs arcs : graphs) {
      claim.check(arcs.size, arcs.always(), arcs.diameter());
      claim.check(arcs.size, arcs.oneRoundIn(2), 2 * arcs.diameter());
    }
  }

  private interface Bounded {
    void check(int size, Network.Links links, int delta);
  }

  /** The links are there for some rounds at each square number of such periods. */
  private static Network.Links withGrowingGaps(Arcs arcs, int rounds) {
    return (round, from, to) -> {
      double root = Math.sqrt(Math.floorDiv(round, rounds));
      return arcs.has(from, to) && root == Math.floor(root) ? 0 : Network.LOST;
    };
  }

  private static String timely(TimelyLeader.State state) {
    return state.result().leader();
  }

  @Test
  void theAgeingElectionHasNoGhostAfter2DeltaRoundsAndOneLeaderAfter3Delta() {
    onBoundedNetworks(
        (size, links, delta) -> {
          var network = new Network<>(new DynamicLeader("", delta), size, links, random);
          assertThat(network.run(2 * delta).all(AgingLeader.State::leader))
              .isSubsetOf(network.names);
          network.holdsAfter(
              delta, 2 * delta, now -> now.all(AgingLeader.State::leader).equals(LEAST));
        });
  }

  @Test
  void theQueueHasEveryNameAfter2DeltaRounds() {
    onBoundedNetworks(
        (size, links, delta) ->
            new Network<>(new DynamicQueueLeader("", size, delta), size, links, random)
                .holdsAfter(
                    2 * delta,
                    delta,
                    now ->
                        now.all(DynamicQueueLeader.State::leader).equals(LEAST)
                            && now.states.stream()
                                .allMatch(
                                    state ->
                                        state.queue().size() == size - 1
                                            && now.names.containsAll(state.queue().keySet()))));
  }

  @Test
  void theMapHasEveryNameAfterDeltaPlusOneRounds() {
    onBoundedNetworks(
        (size, links, delta) ->
            new Network<>(new DynamicMapLeader("", size), size, links, random)
                .holdsAfter(
                    delta + 1,
                    delta,
                    now ->
                        now.all(DynamicMapLeader.State::leader).equals(LEAST)
                            && now.states.stream()
                                .allMatch(
                                    state ->
                                        state.others().size() == size - 1
                                            && now.names.containsAll(state.others().keySet()))));
  }

  @Test
  void theQueueBearsGrowingGapsBetweenQuickJourneys() {
    for (Arcs arcs : CONNECTED) {
      int delta = arcs.diameter();
      new Network<>(
              new DynamicQueueLeader("", arcs.size, delta),
              arcs.size,
              withGrowingGaps(arcs, delta),
              random)
          .holdsAfter(
              5 * delta,
              21 * delta,
              now -> now.all(DynamicQueueLeader.State::leader).equals(LEAST));
    }
  }

  @Test
  void theMapBearsJourneysThatGrowSlower() {
    for (Arcs arcs : CONNECTED) {
      int bound = (arcs.diameter() + 1) * (arcs.diameter() + 1);
      new Network<>(
              new DynamicMapLeader("", arcs.size), arcs.size, withGrowingGaps(arcs, 1), random)
          .holdsAfter(
              bound, 2 * bound, now -> now.all(DynamicMapLeader.State::leader).equals(LEAST));
    }
  }

  @Test
  void withoutKnowingTheSizeNoLeaderOutlastsGrowingGaps() {
    var network = new Network<>(new DynamicLeader("", 2), 4, withGrowingGaps(COMPLETE, 2), random);

    for (int root = 3; root < 20; root++) {
      assertThat(network.run(2 * root * root + 1 - network.round).all(AgingLeader.State::leader))
          .isEqualTo(LEAST);
      assertThat(network.run(4 * root).all(AgingLeader.State::leader)).isEqualTo(network.names);
    }
  }

  /** A run costs n³Δ², so this leaves out the largest graphs. */
  @Test
  void ifAllAreTimelyTheTimelyElectionHasSettledAfter6DeltaPlus2Rounds() {
    onBoundedNetworks(
        CONNECTED.stream().filter(arcs -> arcs.size < 20).toList(),
        (size, links, delta) -> {
          var network = new Network<>(new TimelyLeader("", delta), size, links, random);
          List<TimelyLeader.Result> settled =
              network.run(6 * delta + 2).all(TimelyLeader.State::result);
          assertThat(network.all(DynamicElectionsTest::timely))
              .hasSize(1)
              .isSubsetOf(network.names);
          network.holdsAfter(
              1, 2 * delta, now -> now.all(TimelyLeader.State::result).equals(settled));
        });
  }

  /** The source's own arcs are fixed. All others come and go, in a pattern that repeats. */
  @Test
  void oneTimelySourceIsEnough() {
    int slowest = 0;
    for (Arcs arcs : ALL.stream().filter(arcs -> arcs.reach(arcs.size - 1) < Arcs.FAR).toList()) {
      int source = arcs.size - 1;
      int delta = arcs.reach(source);
      int period = 3 * delta + 2;
      Network.Links links =
          (round, from, to) ->
              arcs.has(from, to)
                      && (arcs.distance[source][to] > arcs.distance[source][from]
                          || (round + 5 * from + to) % period < delta)
                  ? 0
                  : Network.LOST;
      var network = new Network<>(new TimelyLeader("", delta), arcs.size, links, random);
      slowest =
          Math.max(
              slowest,
              network.settlesWithin(
                      50 * delta, 4 * period, network.keepsOneLeader(DynamicElectionsTest::timely))
                  / delta);
    }
    System.out.println("timely-leader with one source: at most " + (slowest + 1) + " Δ rounds");
  }

  private Network<TimelyLeader.State, TimelyLeader.Reports> started(int delta, Arcs arcs) {
    var network = new Network<>(new TimelyLeader("", delta), arcs.size, arcs.always(), random);
    IntStream.range(0, arcs.size)
        .forEach(peer -> network.states.set(peer, network.algorithm.initial(Graph.name(peer))));
    return network;
  }

  @Test
  void onTheLongestRingTheReportsFitTheSchedule() {
    var network = started(32, new Arcs(32, (from, to) -> to == (from + 1) % 32));

    network.settlesWithin(6 * 32 + 2, 64, network.keepsOneLeader(DynamicElectionsTest::timely));

    assertThat(network.largestMessage).isLessThan(50_000);
  }

  /** Its reports lack everybody, so all other counts grow for ever. */
  @Test
  void aPeerThatHearsNobodyLeadsAndDoesNotBloatTheReports() {
    var network = started(8, new Arcs(32, (from, to) -> to != 7));

    assertThat(network.run(25).all(DynamicElectionsTest::timely)).containsExactly(Graph.name(7));
    assertThat(network.largestMessage).isLessThan(8_000);
  }

  /** So no election for one source is self-stabilizing: no state shows that it has ended. */
  @Test
  void aLeaderWhoseLinksAreCutIsGivenUpThoughASourceRemains() {
    var network = new Network<>(new TimelyLeader("", 2), 4, COMPLETE.always(), random);
    int leader = network.names.indexOf(network.run(14).all(DynamicElectionsTest::timely).get(0));

    network.links = new Arcs(4, (from, to) -> from != leader).always();

    assertThat(network.run(14).all(DynamicElectionsTest::timely))
        .hasSize(1)
        .doesNotContain(Graph.name(leader));
  }

  @Test
  void aSinkIsNotEnoughForEachLeafNamesItself() {
    var network =
        new Network<>(
            new TimelyLeader("", 2), 4, new Arcs(4, (from, to) -> to == 0).always(), random);

    network.holdsAfter(
        14,
        50,
        now ->
            IntStream.range(1, 4)
                .allMatch(leaf -> timely(now.states.get(leaf)).equals(Graph.name(leaf))));
  }

  /** A source that is only now and then timely looks like a ghost in between. */
  @Test
  void aSourceWithGrowingGapsIsNotEnough() {
    var star = new Arcs(4, (from, to) -> from == 0);
    var network = new Network<>(new TimelyLeader("", 2), 4, withGrowingGaps(star, 2), random);

    for (int root = 3; root < 20; root++) {
      assertThat(network.run(2 * root * root + 1 - network.round).all(DynamicElectionsTest::timely))
          .isEqualTo(LEAST);
      assertThat(network.run(4 * root).all(DynamicElectionsTest::timely)).isEqualTo(network.names);
    }
  }
}
