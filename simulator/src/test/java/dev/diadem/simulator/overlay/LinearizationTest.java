package dev.diadem.simulator.overlay;

import static dev.diadem.simulator.ClusterAssert.expect;
import static java.time.Duration.ofMillis;
import static java.time.Duration.ofSeconds;
import static org.assertj.core.api.Assertions.assertThat;

import dev.diadem.DeparturePolicy;
import dev.diadem.TopologyType;
import dev.diadem.internal.identity.PeerRef;
import dev.diadem.internal.kernel.Change;
import dev.diadem.internal.overlay.Overlay;
import dev.diadem.simulator.EdgeGraph;
import dev.diadem.simulator.Faults;
import dev.diadem.simulator.Setting;
import dev.diadem.simulator.Shape;
import dev.diadem.simulator.SimPeer;
import dev.diadem.simulator.Simulation;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.Tag;
import net.jqwik.api.constraints.IntRange;
import org.junit.jupiter.api.Test;

/**
 * The invariants of Rickmann's thesis and of Corona's linearization, after every step. The thesis's
 * potential Ψ is left out: an introduction is a copy here, which may raise it.
 */
class LinearizationTest {
  private static Simulation list(long seed) {
    return new Setting(TopologyType.LIST).seeded(seed);
  }

  /** Distances are differences of sorted positions, and an empty side counts as n. */
  private static final class Watch {
    final List<SimPeer> sorted;
    final Map<PeerRef, Integer> positions = new HashMap<>();
    final Map<List<Integer>, Integer> storedGaps = new HashMap<>();
    int potential = Integer.MAX_VALUE;
    int longest = Integer.MAX_VALUE;

    Watch(Simulation cluster) {
      sorted = cluster.sortedPeers();
      sorted.forEach(peer -> positions.put(peer.ref(), positions.size()));
    }

    int gap(int position, Collection<PeerRef> refs, int side) {
      boolean outward = position + side < 0 || position + side == sorted.size();
      return refs.stream()
          .mapToInt(ref -> side * (positions.get(ref) - position))
          .filter(gap -> gap > 0)
          .min()
          .orElse(outward ? 0 : sorted.size());
    }

    void check() {
      int sum = 0;
      int most = 0;
      for (int i = 0; i < sorted.size(); i++) {
        Overlay overlay = sorted.get(i).core().overlay;
        for (int side : new int[] {-1, 1}) {
          int stored = gap(i, overlay.neighbors(), side);
          assertThat(stored)
              .as("a link only shortens")
              .isLessThanOrEqualTo(storedGaps.getOrDefault(List.of(i, side), stored));
          storedGaps.put(List.of(i, side), stored);
          sum += gap(i, overlay.edges(), side);
        }
        for (PeerRef edge : overlay.edges()) {
          most = Math.max(most, Math.abs(positions.get(edge) - i));
        }
      }
      assertThat(sum).as("the potential Ψ_E").isLessThanOrEqualTo(potential);
      assertThat(most).as("the longest edge").isLessThanOrEqualTo(longest);
      assertThat(new EdgeGraph(sorted).connects(sorted)).isTrue();
      potential = sum;
      longest = most;
    }
  }

  @Tag("slow")
  @Property(tries = 60, seed = "1")
  void linksOnlyShortenAndThePotentialFallsToItsMinimum(
      @ForAll long seed, @ForAll @IntRange(min = 2, max = 14) int size, @ForAll Shape shape) {
    Simulation cluster =
        list(seed).faults(Faults.NONE.withLoss(0.1).withDuplication(0.1).withStragglers(0.05));
    cluster
        .startMany(size)
        .forEach(peer -> peer.command(core -> core.discovery.contacts().disable()));
    cluster.connect(cluster.peers(), shape);
    var watch = new Watch(cluster);
    cluster.scheduler().afterEachStep(watch::check);

    expect(cluster).toBecomeLegalWithin(ofSeconds(30));

    assertThat(watch.potential).isEqualTo(2 * (size - 1));
  }

  @Test
  void underNidecALeaverKeepsItsPlaceAndOfTwoAdjacentOnesTheRightGoesFirst() {
    var cluster =
        Simulation.seeded(1)
            .tuned(
                new Setting(TopologyType.LIST)
                    .tuning(draft -> draft.departure = DeparturePolicy.NIDEC))
            .legalCluster(6);
    List<SimPeer> peers = cluster.sortedPeers();
    peers.forEach(peer -> peer.command(core -> core.discovery.contacts().disable()));
    peers.subList(2, 4).forEach(SimPeer::leave);

    cluster.runFor(ofMillis(800));
    assertThat(peers.get(2).core().overlay.edges()).containsExactly(peers.get(1).ref());
    assertThat(peers.get(3).core().overlay.edges())
        .containsExactly(peers.get(2).ref(), peers.get(4).ref());
    cluster.runUntil(() -> !peers.get(3).running(), ofSeconds(3));
    assertThat(peers.get(2).running()).isTrue();
    cluster.runFor(ofSeconds(2));

    assertThat(peers.subList(2, 4)).allMatch(peer -> new Change.Left(true).equals(peer.ending()));
    expect(cluster).toBecomeLegalWithin(ofSeconds(10));
  }
}
