package dev.diadem.simulator.overlay;

import static dev.diadem.simulator.ClusterAssert.expect;
import static dev.diadem.simulator.Setting.NAMES_WITH_EQUAL_BITS;
import static java.time.Duration.ofMillis;
import static java.time.Duration.ofSeconds;
import static org.assertj.core.api.Assertions.assertThat;

import dev.diadem.TopologyType;
import dev.diadem.internal.identity.Name;
import dev.diadem.internal.kernel.Count;
import dev.diadem.internal.overlay.NeighborTable;
import dev.diadem.internal.routing.Route;
import dev.diadem.internal.services.hashing.HashRoute;
import dev.diadem.simulator.Pending;
import dev.diadem.simulator.Setting;
import dev.diadem.simulator.Shape;
import dev.diadem.simulator.SimPeer;
import dev.diadem.simulator.Simulation;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;

/** The family tree, the de Bruijn graph and the hypercube, which all have a list by number. */
class NumberedOverlaysTest {

  private static Simulation seeded(TopologyType kind, long seed) {
    return Simulation.seeded(seed).tuned(new Setting(kind).tuning(draft -> draft.localView = true));
  }

  private static Simulation legal(TopologyType kind, Stream<String> names) {
    Simulation cluster = seeded(kind, 1);
    return cluster.connect(names.map(name -> cluster.start(name)).toList(), Shape.TREE).stabilize();
  }

  private static Stream<String> numbered(int size) {
    return IntStream.range(0, size).mapToObj(i -> "peer-%03d".formatted(i));
  }

  /** From every peer to every name. */
  private static long hopsByName(List<SimPeer> peers) {
    var tables = new HashMap<Name, NeighborTable>();
    peers.forEach(peer -> tables.put(peer.name(), peer.core().overlay.table()));
    long hops = 0;
    for (Name target : tables.keySet()) {
      for (Name origin : tables.keySet()) {
        for (Name at = origin; !at.equals(target); at = tables.get(at).toward(target).name()) {
          hops++;
        }
      }
    }
    return hops;
  }

  private static Pending<HashRoute> startLookup(SimPeer asker, long hash) {
    return Pending.ask(asker, (core, reply) -> core.hashRouter.lookup("", hash, reply));
  }

  private static long closest(List<SimPeer> peers, long hash) {
    return hash
        ^ peers.stream()
            .map(peer -> peer.name().bits() ^ hash)
            .min(Long::compareUnsigned)
            .orElseThrow();
  }

  /** Demands the XOR-closest peer, and that nobody searched for it. */
  private static Route lookUp(Simulation cluster, SimPeer asker, long hash) {
    Route route = startLookup(asker, hash).in(cluster).route();
    assertThat(route.owner().name().bits()).isEqualTo(closest(cluster.peers(), hash));
    assertThat(cluster.total(Count.HASH_SEARCHES)).isZero();
    return route;
  }

  /**
   * The exact figures come from a separate model of the definitions. Its lookups end at the hash's
   * cell, and going on to the XOR-closest peer may add a hop and a half.
   */
  @Tag("slow")
  @ParameterizedTest
  @CsvSource({
    "FAMILY_TREE, 898, 16, 433259, 7.6",
    "DE_BRUIJN, 1256, 22, 449619, 6.0",
    "HYPERCUBE, 2342, 40, 330607, 3.7"
  })
  void linksAndRoutesAreThoseOfTheModel(
      TopologyType kind, int links, int mostLinks, long hopsByName, double hopsToCell) {
    Simulation cluster = legal(kind, numbered(256));
    var degrees =
        cluster.peers().stream()
            .mapToInt(peer -> peer.core().overlay.neighbors().size())
            .summaryStatistics();
    assertThat(degrees.getSum()).isEqualTo(2L * links);
    assertThat(degrees.getMax()).isEqualTo(mostLinks);
    assertThat(hopsByName(cluster.peers())).isEqualTo(hopsByName);
    assertThat(
            cluster.peers().stream()
                .mapToInt(asker -> lookUp(cluster, asker, cluster.random().nextLong()).hops())
                .average()
                .orElseThrow())
        .isLessThan(hopsToCell + 1.5);
  }

  @ParameterizedTest
  @EnumSource(names = {"FAMILY_TREE", "DE_BRUIJN", "HYPERCUBE"})
  void hashesAtTheEdgesOfCellsFindTheirHolders(TopologyType kind) {
    for (int size : new int[] {1, 2, 3, 5, 12}) {
      Simulation cluster = legal(kind, numbered(size));
      for (SimPeer asker : cluster.peers()) {
        for (SimPeer other : cluster.peers()) {
          long number = other.name().bits();
          LongStream.of(number - 1, number, number + 1, ~number, 0, -1, Long.MIN_VALUE)
              .forEach(hash -> lookUp(cluster, asker, hash));
        }
      }
    }
  }

  @ParameterizedTest
  @EnumSource(names = {"FAMILY_TREE", "DE_BRUIJN", "HYPERCUBE"})
  void aPeerWithAnEmptyCellIsLinkedAndPassesLookupsOn(TopologyType kind) {
    long number = Name.of(NAMES_WITH_EQUAL_BITS.get(0)).bits();
    assertThat(Name.of(NAMES_WITH_EQUAL_BITS.get(1)).bits()).isEqualTo(number);
    for (int others : new int[] {0, 1, 10}) {
      Simulation cluster =
          legal(kind, Stream.concat(NAMES_WITH_EQUAL_BITS.stream(), numbered(others)));
      for (SimPeer asker : cluster.peers()) {
        for (long hash : new long[] {number - 1, number, number + 1}) {
          assertThat(lookUp(cluster, asker, hash).owner().name())
              .hasToString(NAMES_WITH_EQUAL_BITS.get(1));
        }
      }
      expect(cluster).andToStayUnchangedFor(ofSeconds(40));
    }
  }

  /** Each of the two lists by number looks right to all of its peers. */
  @ParameterizedTest
  @EnumSource(names = {"FAMILY_TREE", "DE_BRUIJN", "HYPERCUBE"})
  void twoOverlaysMergeThroughOneReference(TopologyType kind) {
    for (long seed = 1; seed <= 3; seed++) {
      Simulation cluster = seeded(kind, seed);
      List<SimPeer> halves = cluster.formHalves(24);
      cluster.introduce(halves.get(0), halves.get(1));
      expect(cluster).toBecomeLegalWithin(ofSeconds(10));
    }
  }

  @Tag("slow")
  @Test
  void aLeaverIsSoonNoTargetOfTheFamilyTreesPointers() {
    for (long seed = 1; seed <= 12; seed++) {
      Simulation cluster = seeded(TopologyType.FAMILY_TREE, seed).legalCluster(20);
      cluster.runFor(ofSeconds(2));
      for (int i = 0; i < 8; i++) {
        cluster.peers().get(1 + cluster.random().nextInt(cluster.peers().size() - 1)).leave();
        expect(cluster).toBecomeLegalWithin(ofSeconds(3));
      }
    }
  }

  /** A peer that has just lost its neighbour by number sees a gap where others are. */
  @Tag("slow")
  @ParameterizedTest
  @EnumSource(names = {"FAMILY_TREE", "DE_BRUIJN", "HYPERCUBE"})
  void whileAPeerLeavesEachLookupNamesTheOldHolderOrTheNew(TopologyType kind) {
    Simulation cluster = legal(kind, numbered(48));
    for (SimPeer leaver : cluster.shuffled(cluster.peers()).subList(0, 6)) {
      List<SimPeer> before = cluster.peers();
      List<SimPeer> after = before.stream().filter(peer -> !peer.equals(leaver)).toList();
      var lookups = new LinkedHashMap<Long, Pending<HashRoute>>();
      leaver.leave();
      for (int i = 0; i < 300; i++) {
        long hash = leaver.name().bits() ^ cluster.random().nextLong() >>> 3;
        lookups.put(hash, startLookup(after.get(i % after.size()), hash));
        cluster.runFor(ofMillis(1));
      }
      lookups.forEach(
          (hash, lookup) ->
              assertThat(lookup.in(cluster).route().owner().name().bits())
                  .isIn(closest(before, hash), closest(after, hash)));
      cluster.stabilize();
    }
  }
}
