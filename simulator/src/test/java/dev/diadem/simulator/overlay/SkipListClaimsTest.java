package dev.diadem.simulator.overlay;

import static dev.diadem.simulator.ClusterAssert.expect;
import static java.time.Duration.ofSeconds;
import static org.assertj.core.api.Assertions.assertThat;

import dev.diadem.TopologyType;
import dev.diadem.internal.identity.Level;
import dev.diadem.internal.identity.Name;
import dev.diadem.internal.identity.PeerRef;
import dev.diadem.internal.overlay.Overlay;
import dev.diadem.internal.overlay.Topology;
import dev.diadem.internal.routing.Route;
import dev.diadem.simulator.Setting;
import dev.diadem.simulator.Shape;
import dev.diadem.simulator.SimPeer;
import dev.diadem.simulator.Simulation;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.TreeSet;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

/** What the papers claim of Corona and Tiara, and what Diadem adds to them. */
@Tag("slow")
class SkipListClaimsTest {
  private static Simulation legal(TopologyType kind, List<String> names) {
    var cluster =
        Simulation.seeded(1).tuned(new Setting(kind).tuning(draft -> draft.localView = true));
    return cluster
        .connect(names.stream().map(name -> cluster.start(name)).toList(), Shape.TREE)
        .stabilize();
  }

  private static List<String> names(int size, Predicate<Name> wanted) {
    return Stream.iterate(0, i -> i + 1)
        .map(i -> "p" + i)
        .filter(name -> wanted.test(Name.of(name)))
        .limit(size)
        .toList();
  }

  private static double log(double base, int value) {
    return Math.log(value) / Math.log(base);
  }

  /** Walks each list from the links that its peers report, and measures them one level down. */
  @ParameterizedTest
  @CsvSource({"CORONA, 2, 3", "CORONA_LIST, 2, 3", "TIARA, 1, 2"})
  void neighborsInAMainListAreAFewHopsApartOneLevelDown(TopologyType kind, int least, int most) {
    for (int size : new int[] {2, 3, 4, 5, 6, 7, 60}) {
      var levels = new HashMap<Name, List<Level>>();
      legal(kind, names(size, name -> true))
          .peers()
          .forEach(peer -> levels.put(peer.name(), peer.core().overlay.levels()));
      var distances = new TreeSet<Integer>();
      levels.forEach(
          (last, tower) -> {
            // A main list is one that ends with the last peer of the list below.
            for (int level = 1; level < tower.size(); level++) {
              for (Name at = last;
                  tower.get(level - 1).right() == null
                      && levels.get(at).get(level).left() != null; ) {
                Name target = levels.get(at).get(level).left();
                int hops = 0;
                for (; !at.equals(target); hops++) {
                  at = levels.get(at).get(level - 1).left();
                }
                distances.add(hops);
              }
            }
          });
      assertThat(distances).isSubsetOf(least, most);
      assertThat(size < 60 || distances.size() == 2).isTrue();
    }
  }

  /**
   * In SKIP+ these names are the worst case: the bits of each half agree for so long that no level
   * can skip, as far as a search for them can afford. Here they are like any others.
   */
  @Tag("slow")
  @ParameterizedTest
  @EnumSource(names = {"CORONA", "CORONA_LIST", "TIARA"})
  void namesWithSkewedBitsDoNotLengthenARoute(TopologyType kind) {
    List<String> skewed = names(96, name -> name.bits() >>> 54 == 0).stream().sorted().toList();
    List<String> plain = names(96, name -> true).stream().sorted().toList();

    List<Integer> hops =
        legal(kind, skewed).lookUpRandomNames(1000).stream().map(Route::hops).toList();

    assertThat(hops)
        .isEqualTo(legal(kind, plain).lookUpRandomNames(1000).stream().map(Route::hops).toList());
    assertThat(Collections.max(hops)).isLessThanOrEqualTo((int) (2 * log(1.5, 96)) + 2);
  }

  @Test
  void oneJoinOrLeaveChangesLogarithmicallyManyLinksOfTiara() {
    Simulation cluster = legal(TopologyType.TIARA, names(96, name -> true));
    for (int i = 0; i < 6; i++) {
      SimPeer leaver = cluster.shuffled(cluster.peers()).get(0);
      String name = "p" + cluster.random().nextInt(96) + "x" + i;
      assertThat(
              List.of(
                  cluster.linksChangedBy(
                      () -> {
                        leaver.leave();
                        cluster.runFor(ofSeconds(2));
                      }),
                  cluster.linksChangedBy(() -> cluster.start(name, cluster.peers().get(0)))))
          .allMatch(links -> links > 0 && links <= 6 * log(1.5, 96));
    }
  }

  private static double meanLinksChangedByAJoin(TopologyType kind, int size) {
    Simulation cluster = legal(kind, names(size, name -> true));
    return IntStream.range(0, 24)
        .mapToObj(i -> "p" + cluster.random().nextInt(size) + "x" + i)
        .mapToInt(name -> cluster.linksChangedBy(() -> cluster.start(name, cluster.peers().get(0))))
        .average()
        .orElseThrow();
  }

  @ParameterizedTest
  @ValueSource(ints = {32, 128})
  void aJoinChangesLogarithmicallyManyLinksOfCoronasListOnAverage(int size) {
    assertThat(meanLinksChangedByAJoin(TopologyType.CORONA_LIST, size))
        .isBetween(3.0, 1.5 * log(2, size));
  }

  /** The joiner enters a list at each level, which is 3 links each if nobody else has to move. */
  @Test
  void aJoinChangesAtMostTwiceTheLinksThatItMustInCoronasGraph() {
    assertThat(meanLinksChangedByAJoin(TopologyType.CORONA, 128)).isLessThan(2 * 3 * log(2, 128));
  }

  /**
   * The second is the paper's figure. The first has three adjacent peers up, and the last two down.
   */
  @ParameterizedTest
  @CsvSource({"acdefh, false", "acefh, true", "aefh, false"})
  void tiarasRulesAreAtRestInItsPapersExample(String levelOne, boolean atRest) {
    Simulation cluster = legal(TopologyType.TIARA_RING, List.of("abcdefghi".split("")));
    Function<PeerRef, List<Level>> levels =
        peer ->
            Stream.of("abcdefghi", levelOne, "aef", "ef")
                .takeWhile(list -> list.contains(peer.name().toString()))
                .map(list -> new Level(null, null))
                .toList();
    Topology topology = cluster.peers().get(0).core().overlay.topology();
    List<PeerRef> everyone = cluster.sortedPeers().stream().map(SimPeer::ref).toList();
    assertThat(topology.legalOverlay(everyone, levels).wrongLevels().isEmpty()).isEqualTo(atRest);
  }

  @Test
  void aLinkThatWrapsRoundIsInNoLevel() {
    List<SimPeer> peers = legal(TopologyType.TIARA_RING, names(9, name -> true)).sortedPeers();
    Overlay first = peers.get(0).core().overlay;
    assertThat(first.neighbors()).contains(peers.get(8).ref());
    assertThat(first.levels().get(0)).isEqualTo(new Level(null, peers.get(1).name()));
    assertThat(peers.get(8).core().overlay.levels().get(0))
        .isEqualTo(new Level(peers.get(7).name(), null));
  }

  @ParameterizedTest
  @EnumSource(names = {"LIST", "CORONA", "TIARA"})
  void sparesCloseTheGapOfThreeAdjacentCrashesWithNoSeedAndNoMemberList(TopologyType kind) {
    Simulation cluster = legal(kind, names(24, name -> true));
    // Peers also remember former neighbours, but greet them only seconds after a loss.
    List<SimPeer> peers = cluster.sortedPeers();
    peers.subList(10, 13).forEach(SimPeer::crash);

    cluster.runUntil(
        () -> !peers.get(9).core().overlay.table().contains(peers.get(10).ref()), ofSeconds(10));

    assertThat(peers.get(9).core().overlay.sparesBehind(peers.get(8).ref()))
        .containsExactly(peers.get(7).ref(), peers.get(6).ref(), peers.get(5).ref());
    expect(cluster).toBecomeLegalWithin(ofSeconds(15));
  }

  /** A lost host takes 3 s to notice, and meanwhile the list must not end at the newcomer. */
  @ParameterizedTest
  @ValueSource(strings = {"m", "l"})
  void aNewcomerThatDisplacesADeadNeighborGetsItsSpares(String name) {
    Simulation cluster = legal(TopologyType.LIST, List.of("a", "b", "c", "m", "s", "t"));
    List<SimPeer> peers = cluster.sortedPeers();
    peers.get(3).crash();
    SimPeer newcomer = cluster.start(name, peers.get(0));

    cluster.runFor(ofSeconds(1));

    assertThat(newcomer.core().overlay.table().right()).isEqualTo(peers.get(4).ref());
  }

  @ParameterizedTest
  @EnumSource(names = {"CORONA", "CORONA_LIST", "TIARA", "TIARA_RING"})
  void theCheckRejectsLevelsThatBreakTheRule(TopologyType kind) {
    Simulation cluster = legal(kind, names(9, name -> true));
    List<PeerRef> everyone = cluster.sortedPeers().stream().map(SimPeer::ref).toList();
    Topology topology = cluster.peers().get(0).core().overlay.topology();

    assertThat(topology.legalOverlay(everyone, peer -> List.of()).wrongLevels())
        .as("a bare list")
        .isNotEmpty();
  }
}
