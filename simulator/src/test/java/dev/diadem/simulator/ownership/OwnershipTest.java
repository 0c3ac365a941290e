package dev.diadem.simulator.ownership;

import static dev.diadem.simulator.ClusterAssert.expect;
import static java.time.Duration.ofMillis;
import static java.time.Duration.ofSeconds;
import static org.assertj.core.api.Assertions.assertThat;

import dev.diadem.TopologyType;
import dev.diadem.internal.identity.Arc;
import dev.diadem.internal.identity.Key;
import dev.diadem.internal.identity.Name;
import dev.diadem.internal.kernel.Change;
import dev.diadem.internal.kernel.Count;
import dev.diadem.internal.routing.Route;
import dev.diadem.simulator.ClusterAssert;
import dev.diadem.simulator.OnEveryTopology;
import dev.diadem.simulator.Pending;
import dev.diadem.simulator.Setting;
import dev.diadem.simulator.SimPeer;
import dev.diadem.simulator.Simulation;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Objects;
import java.util.function.Consumer;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

@OnEveryTopology
class OwnershipTest {
  private final Setting on;

  OwnershipTest(TopologyType topology) {
    on = new Setting(topology);
  }

  /** Two ranges overlap exactly when one holds the other's first key. */
  private static void assertNoKeyHasTwoOwners(Simulation cluster) {
    List<Arc> ranges =
        cluster.peers().stream()
            .map(peer -> peer.core().ownership.range())
            .filter(Objects::nonNull)
            .sorted(Comparator.comparing(Arc::from))
            .toList();
    for (int i = 0; i < ranges.size() && ranges.size() > 1; i++) {
      Arc next = ranges.get((i + 1) % ranges.size());
      assertThat(ranges.get(i).contains(next.from()))
          .as("%s overlaps %s with seed %d", ranges.get(i), next, cluster.seed())
          .isFalse();
    }
  }

  @Tag("slow")
  @Test
  void withATenthReplacedEverySecondRequestsAreServedAndNoKeyHasTwoOwners() {
    for (long seed : on.seeds(2)) {

      var cluster = on.seeded(seed).legalCluster(40);
      long expiriesBefore = cluster.total(Count.HANDOVER_EXPIRIES);
      var everyone = new ArrayList<>(cluster.peers());
      Consumer<Change> check =
          change -> {
            if (change instanceof Change.RangeChanged) {
              assertNoKeyHasTwoOwners(cluster);
            }
          };
      everyone.forEach(peer -> peer.listen(check));
      var lookups = new ArrayList<Pending<Route>>();

      for (int quarter = 0; quarter < 4 * 60; quarter++) {
        List<SimPeer> ready =
            cluster.shuffled(cluster.peers().stream().filter(peer -> peer.core().ready()).toList());
        assertThat(ready).hasSizeGreaterThan(36);
        // Every fourth change is at an end of the list.
        List<SimPeer> sorted = ready.stream().sorted(Comparator.comparing(SimPeer::name)).toList();
        SimPeer leaver =
            quarter % 4 != 0 ? ready.get(0) : sorted.get(quarter % 8 == 0 ? 0 : sorted.size() - 1);
        leaver.leave();
        List<SimPeer> others = ready.stream().filter(peer -> !peer.equals(leaver)).toList();
        String name =
            quarter % 4 != 1
                ? cluster.freshName()
                : (quarter % 8 == 1 ? "a" + (9999 - quarter) : "z" + (1000 + quarter));
        everyone.add(cluster.start(name, others.get(0), others.get(1)));
        everyone.get(everyone.size() - 1).listen(check);
        Key key = Key.of(cluster.freshName());
        lookups.add(Pending.ask(others.get(2), (core, reply) -> core.router.lookup(key, reply)));
        cluster.runFor(ofMillis(250));
      }

      assertThat(
              everyone.stream()
                  .mapToLong(peer -> peer.core().env().total(Count.HANDOVER_EXPIRIES))
                  .sum())
          .isEqualTo(expiriesBefore);
      assertThat(
              everyone.stream().mapToLong(peer -> peer.core().env().total(Count.HANDOVERS)).sum())
          .isGreaterThanOrEqualTo(2 * 240);
      cluster.runFor(ofSeconds(8));
      assertThat(lookups).allMatch(lookup -> lookup.failure() == null);
      expect(cluster).toBecomeLegalWithin(ofSeconds(5));
    }
  }

  @Test
  void aJoinerOwnsNothingUntilItsHandlerHasGivenItsPartUp() {
    var cluster = on.seeded(1);
    SimPeer a = cluster.start("a");
    SimPeer m = cluster.start("m", a);
    List<Change> events = ClusterAssert.record(List.of(a, m));

    cluster.stabilize();
    m.leave();
    cluster.runFor(ofSeconds(3));

    assertThat(events)
        .filteredOn(Change.RangeChanged.class::isInstance)
        .containsExactly(
            owned("a", "m"), owned("m", "a"), new Change.RangeChanged(null), owned("a", "a"));
  }

  private static Change owned(String from, String to) {
    return new Change.RangeChanged(new Arc(Name.of(from), Name.of(to)));
  }
}
