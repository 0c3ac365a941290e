package dev.diadem.simulator.core;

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
import dev.diadem.internal.kernel.Env;
import dev.diadem.simulator.ClusterAssert;
import dev.diadem.simulator.Faults;
import dev.diadem.simulator.Referee;
import dev.diadem.simulator.Shape;
import dev.diadem.simulator.SimPeer;
import dev.diadem.simulator.Simulation;
import dev.diadem.simulator.routing.RoutingTest;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.Tag;
import net.jqwik.api.constraints.IntRange;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Kinds of failure that users of other cluster software have hit. */
class FieldCasesTest {
  private static List<Name> departed(List<Change> events) {
    return events.stream()
        .filter(Change.Departed.class::isInstance)
        .map(event -> ((Change.Departed) event).member().name())
        .toList();
  }

  @Property(tries = 20, seed = "1")
  void aQuickRestartUnderTheSameNameReplacesTheOldMemberWithoutATimeout(
      @ForAll long seed, @ForAll boolean sameAddress) {
    var cluster = Simulation.seeded(seed).legalCluster(16);
    SimPeer old = cluster.peers().get(7);
    old.crash();
    cluster.runFor(ofMillis(300));

    cluster.start(
        old.name().toString(),
        sameAddress ? old.address() : cluster.freshAddress(),
        Simulation.CLUSTER,
        List.of(cluster.peers().get(0).address()));

    expect(cluster).toBecomeLegalWithin(ofSeconds(2)).andToStayUnchangedFor(ofSeconds(10));
  }

  @Property(tries = 20, seed = "1")
  void ofTwoProcessesWithOneNameTheYoungerExitsAndNamesTheOlder(
      @ForAll long seed, @ForAll @IntRange(max = 7) int twinOf) {
    var cluster = Simulation.seeded(seed).legalCluster(8).faults(Faults.NONE.withLoss(0.1));
    SimPeer older = cluster.peers().get(twinOf);

    SimPeer younger = cluster.start(older.name().toString(), cluster.peers().get(0));
    cluster.runFor(ofSeconds(5));

    assertThat(younger.ending()).isEqualTo(new Change.NameTaken(older.address()));
    assertThat(cluster.peers()).hasSize(8);
    expect(cluster).toBecomeLegalWithin(ofSeconds(10));
  }

  @Property(tries = 20, seed = "1")
  void ofTwoThatStartedTogetherExactlyOneExits(@ForAll long seed) {
    var cluster = Simulation.seeded(seed).legalCluster(4);
    SimPeer first = cluster.start("twin", cluster.peers().get(0));
    cluster.runFor(ofMillis(cluster.random().nextInt(6)));
    SimPeer second = cluster.start("twin", cluster.peers().get(1));

    cluster.runFor(ofSeconds(8));

    assertThat(first.running()).isNotEqualTo(second.running());
    expect(cluster).toBecomeLegalWithin(ofSeconds(10));
  }

  @Test
  void aPeerOfAnotherClusterThatInheritsAnAddressExchangesNothing() {
    var cluster = Simulation.seeded(1).legalCluster(8);
    SimPeer dead = cluster.peers().get(3);
    dead.kill();
    List<SimPeer> rest = cluster.peers();

    SimPeer stranger =
        cluster.start(
            dead.name().toString(), dead.address(), "another", List.of(rest.get(0).address()));
    cluster.runFor(ofSeconds(20));

    assertThat(new Referee(rest).flaw()).isNull();
    assertThat(stranger.core().members.alive()).hasSize(1);
    assertThat(Stream.of(stranger, rest.get(0)))
        .allMatch(peer -> peer.core().env().total(Count.WRONG_CLUSTER) > 0);
  }

  @Tag("slow")
  @Property(tries = 3, seed = "1")
  void halvesMergeAfterAnHourApartWithTheirSeedDead(
      @ForAll long seed, @ForAll boolean interleaved) {
    var cluster = Simulation.seeded(seed).legalCluster(24);
    cluster.peers().get(0).crash();
    cluster.isolate((interleaved ? cluster.peers() : cluster.sortedPeers()).subList(0, 12));
    cluster.runFor(ofHours(1));

    cluster.network().heal();

    expect(cluster).toBecomeLegalWithin(ofSeconds(10)).andToStayUnchangedFor(ofMinutes(1));
  }

  @ParameterizedTest
  @ValueSource(ints = {2, 3, 50})
  void peersThatStartAtOnceWithEachOtherAsSeedsFormOneOverlay(int size) {
    var cluster = Simulation.seeded(size);
    List<Address> all = Stream.generate(cluster::freshAddress).limit(size).toList();

    all.forEach(address -> cluster.start(cluster.freshName(), address, Simulation.CLUSTER, all));

    expect(cluster).toBecomeLegalWithin(ofSeconds(10));
  }

  @Test
  void overlaysThatShareOnlyAServiceMerge() {
    var cluster = Simulation.seeded(1);
    Address service = cluster.freshAddress();
    cluster.useService(service);
    List<List<SimPeer>> parts = Stream.generate(() -> cluster.startMany(10)).limit(3).toList();
    parts.forEach(part -> cluster.connect(part, Shape.TREE));
    cluster.runFor(ofSeconds(20));
    assertThat(parts).allMatch(part -> new Referee(part).legal());

    cluster.startService(service);

    expect(cluster).toBecomeLegalWithin(ofSeconds(8));
  }

  @Tag("slow")
  @Property(tries = 3, seed = "1")
  void whenATenthAreStarvedOfCpuNoHealthyPeerIsRemoved(@ForAll long seed) {
    var cluster = Simulation.seeded(seed).legalCluster(40);
    List<SimPeer> starved = cluster.shuffled(cluster.peers()).subList(0, 4);
    List<Change> events = ClusterAssert.record(cluster.peers());

    for (SimPeer peer : starved) {
      for (long at = 0; at < 60_000; ) {
        long frozen = cluster.random().nextLong(200, 6000);
        cluster
            .scheduler()
            .at(
                cluster.scheduler().now() + at * Env.MILLISECOND,
                () -> peer.pause(ofMillis(frozen)));
        at += frozen + cluster.random().nextInt(1, 30);
      }
    }
    cluster.runFor(ofSeconds(66));

    assertThat(departed(events)).isSubsetOf(starved.stream().map(SimPeer::name).toList());
    expect(cluster).toBecomeLegalWithin(ofSeconds(15));
  }

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void aPeerThatCanOnlySendOrOnlyReceiveIsRemovedAndDisturbsNobody(boolean deaf) {
    var cluster = Simulation.seeded(1).legalCluster(24);
    SimPeer broken = cluster.sortedPeers().get(11);
    List<SimPeer> healthy = cluster.peers().stream().filter(peer -> !peer.equals(broken)).toList();
    List<Change> events = ClusterAssert.record(healthy);

    cluster.network().block((from, to) -> broken.address().equals(deaf ? to : from));
    cluster.runFor(ofSeconds(30));
    long before = cluster.network().datagrams();
    cluster.runFor(ofSeconds(100));

    assertThat(departed(events)).hasSize(23).containsOnly(broken.name());
    assertThat(new Referee(healthy).flaw()).isNull();
    assertThat(RoutingTest.lookup(cluster, healthy.get(0), broken.name().toString()).owner().name())
        .isEqualTo(cluster.sortedPeers().get(10).name());
    assertThat((cluster.network().datagrams() - before) / 100 / 24)
        .as("datagrams a peer and second")
        .isLessThan(8);
  }

  @Test
  void aDelayedLeaveDoesNotTouchTheNextIncarnation() {
    var cluster = Simulation.seeded(1).legalCluster(8);
    SimPeer old = cluster.peers().get(5);
    var recorded = new ArrayList<Runnable>();
    cluster
        .network()
        .tap(
            (from, to, datagram) ->
                recorded.add(() -> cluster.network().send(from, to, datagram, null)));
    old.leave();
    cluster.runFor(ofSeconds(3));
    List<Runnable> theLeave = List.copyOf(recorded);
    cluster.start(
        old.name().toString(),
        old.address(),
        Simulation.CLUSTER,
        List.of(cluster.peers().get(0).address()));
    cluster.stabilize().runFor(ofMinutes(6));

    theLeave.forEach(Runnable::run);

    expect(cluster).andToStayUnchangedFor(ofSeconds(30));
  }

  /** An idle cluster of this size sends 250 datagrams a second, and its start takes 25,000. */
  @org.junit.jupiter.api.Tag("slow")
  @ParameterizedTest
  @ValueSource(ints = {3000, 1000})
  void aClusterThatOverloadsItsHostSlowsDownAndStillForms(int datagramsPerSecond) {
    var cluster = Simulation.seeded(1);
    cluster.network().limitRate(datagramsPerSecond, ofSeconds(5));

    cluster.startFromOneSeed(60);

    expect(cluster).toBecomeLegalWithin(ofSeconds(150_000 / datagramsPerSecond));
  }
}
