package dev.diadem.simulator.failure;

import static dev.diadem.simulator.ClusterAssert.expect;
import static java.time.Duration.ofHours;
import static java.time.Duration.ofMillis;
import static java.time.Duration.ofMinutes;
import static java.time.Duration.ofSeconds;
import static org.assertj.core.api.Assertions.assertThat;

import dev.diadem.internal.identity.Address;
import dev.diadem.internal.identity.Name;
import dev.diadem.internal.kernel.Change;
import dev.diadem.internal.kernel.Count;
import dev.diadem.internal.kernel.RemovalReason;
import dev.diadem.simulator.ClusterAssert;
import dev.diadem.simulator.Faults;
import dev.diadem.simulator.SimPeer;
import dev.diadem.simulator.Simulation;
import java.util.List;
import java.util.stream.Stream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.Tag;
import net.jqwik.api.constraints.IntRange;
import org.junit.jupiter.api.Test;

class FailureDetectorTest {
  private static Stream<Name> departures(List<Change> events) {
    return events.stream()
        .filter(Change.Departed.class::isInstance)
        .map(event -> ((Change.Departed) event).member().name());
  }

  @Tag("slow")
  @Property(tries = 10, seed = "1")
  void aKilledProcessIsRemovedEverywhereWithoutWaitingForTheTimeout(@ForAll long seed) {
    var cluster = Simulation.seeded(seed).legalCluster(32);
    SimPeer victim = cluster.shuffled(cluster.peers()).get(0);
    victim.kill();
    List<Change> events = ClusterAssert.record(cluster.peers());

    expect(cluster).toBecomeLegalWithin(ofSeconds(2)).andToStayUnchangedFor(ofSeconds(10));
    assertThat(events)
        .filteredOn(Change.Departed.class::isInstance)
        .hasSize(31)
        .containsOnly(new Change.Departed(victim.core().env().profile(), RemovalReason.FAILED));
  }

  @Property(tries = 5, seed = "1")
  void aPortIsProbedAsSoonAsItsHeartbeatIsLate(@ForAll long seed) {
    var cluster = Simulation.seeded(seed).legalCluster(2);
    SimPeer victim = cluster.peers().get(1);
    long probes = cluster.peers().get(0).core().env().total(Count.PROBES);

    victim.kill();

    expect(cluster).toBecomeLegalWithin(ofMillis(1500));
    assertThat(cluster.peers().get(0).core().env().total(Count.PROBES) - probes).isEqualTo(1);
  }

  @Tag("slow")
  @Property(tries = 10, seed = "1")
  void aLostHostIsRemovedEverywhereOnceAndSoonAfterTheTimeout(@ForAll long seed) {
    var cluster = Simulation.seeded(seed).legalCluster(32);
    SimPeer victim = cluster.shuffled(cluster.peers()).get(0);
    victim.crash();
    List<Change> events = ClusterAssert.record(cluster.peers());

    cluster.runFor(ofMillis(2400));
    assertThat(events).isEmpty();
    expect(cluster).toBecomeLegalWithin(ofSeconds(2)).andToStayUnchangedFor(ofSeconds(10));
    assertThat(departures(events)).hasSize(31).containsOnly(victim.name());
  }

  @Tag("slow")
  @Property(tries = 10, seed = "1")
  void mostPeersCrashAtOnceAndNoSurvivorIsAnnouncedDead(
      @ForAll long seed, @ForAll @IntRange(min = 20, max = 52) int count) {
    var cluster = Simulation.seeded(seed).legalCluster(64);
    List<SimPeer> victims = cluster.shuffled(cluster.peers()).subList(0, count);
    victims.forEach(SimPeer::crash);
    List<Change> events = ClusterAssert.record(cluster.peers());

    expect(cluster).toBecomeLegalWithin(ofSeconds(15));
    assertThat(departures(events)).isSubsetOf(victims.stream().map(SimPeer::name).toList());
  }

  @Property(tries = 10, seed = "1")
  void aPauseOfTwoSecondsRemovesNobody(@ForAll long seed) {
    var cluster = Simulation.seeded(seed).legalCluster(16);
    cluster.shuffled(cluster.peers()).subList(0, 3).forEach(peer -> peer.pause(ofSeconds(2)));

    expect(cluster).andToStayUnchangedFor(ofSeconds(10));
  }

  @Test
  void aPeerThatWasPausedForAMinuteAccusesNobodyAndRejoins() {
    var cluster = Simulation.seeded(1).legalCluster(16);
    SimPeer sleeper = cluster.peers().get(5);
    List<Change> events = ClusterAssert.record(cluster.peers());
    sleeper.pause(ofMinutes(1));
    cluster.runFor(ofMinutes(1));

    expect(cluster).toBecomeLegalWithin(ofSeconds(5));
    assertThat(departures(events)).hasSize(15).containsOnly(sleeper.name());
  }

  @Test
  void steadyLossRemovesNobody() {
    var cluster = Simulation.seeded(1).legalCluster(32);

    expect(cluster.faults(Faults.NONE.withLoss(0.3))).andToStayUnchangedFor(ofMinutes(5));
  }

  @Test
  void twoNeighborsThatCannotReachEachOtherBothStayMembers() {
    var cluster = Simulation.seeded(1).legalCluster(16);
    List<SimPeer> sorted = cluster.sortedPeers();
    cluster
        .network()
        .block(
            (from, to) ->
                from.equals(sorted.get(7).address()) && to.equals(sorted.get(8).address()));

    expect(cluster).andToStayUnchangedFor(ofMinutes(1));
  }

  @Test
  void aSeedThatStartsLateIsStillFound() {
    var cluster = Simulation.seeded(1);
    Address seed = cluster.freshAddress();
    SimPeer early =
        cluster.start("early", cluster.freshAddress(), Simulation.CLUSTER, List.of(seed));
    cluster.runFor(ofHours(1));
    assertThat(early.core().ready()).isFalse();
    assertThat(early.warnings().get(Count.UNANSWERED_SEEDS))
        .contains("Nobody answers", "--cluster", "--advertise");

    cluster.start("late", seed, Simulation.CLUSTER, List.of());

    expect(cluster).toBecomeLegalWithin(ofSeconds(3));
  }
}
