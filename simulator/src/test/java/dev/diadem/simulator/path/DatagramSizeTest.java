package dev.diadem.simulator.path;

import static java.time.Duration.ofSeconds;
import static org.assertj.core.api.Assertions.assertThat;

import dev.diadem.LinkType;
import dev.diadem.internal.identity.Profile;
import dev.diadem.internal.kernel.Count;
import dev.diadem.internal.kernel.Tuning;
import dev.diadem.internal.services.messaging.Messaging;
import dev.diadem.simulator.PairLimits;
import dev.diadem.simulator.ServiceCheck;
import dev.diadem.simulator.SimPeer;
import dev.diadem.simulator.Simulation;
import dev.diadem.simulator.services.Mailbox;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Paths that drop large datagrams, and peers that are told to send small ones. */
class DatagramSizeTest {
  private static void limit(Simulation cluster, SimPeer narrow, int bytes) {
    for (SimPeer other : cluster.peers()) {
      cluster.network().limits().limitSize(other.address(), narrow.address(), bytes);
    }
  }

  private static int sizeOf(SimPeer from, SimPeer to) {
    return from.core().paths.list(to.ref()::equals).get(0).maxDatagram();
  }

  private static Profile send(Simulation cluster, SimPeer from, SimPeer to, int bytes) {
    return Mailbox.send(from, to.name().toString(), Messaging.Recipient.OWNER, "t", bytes)
        .in(cluster);
  }

  @ParameterizedTest
  @CsvSource({"WINDOW, 1072", "WINDOW, 548", "SDL, 600", "S2ARQ, 600"})
  void everythingArrivesThroughAPathThatDropsLargeDatagrams(LinkType link, int bytes) {
    var cluster =
        Simulation.seeded(1)
            .tuned(Tuning.DEFAULTS.with(draft -> draft.link = link))
            .legalCluster(4);
    new Mailbox(cluster);
    SimPeer a = cluster.sortedPeers().get(0);
    SimPeer b = cluster.sortedPeers().get(1);
    limit(cluster, b, bytes);
    assertThat(send(cluster, a, b, 4000)).isNotNull();
    assertThat(send(cluster, a, b, 1)).isNotNull();
    assertThat(send(cluster, b, a, 4000)).isNotNull();
    cluster.runFor(ofSeconds(3));
    assertThat(sizeOf(a, b)).isBetween(bytes - 100, bytes);
    assertThat(a.warnings().get(Count.PATHS_NARROWED))
        .contains(b.name().toString(), sizeOf(a, b) + " bytes");
    assertThat(ServiceCheck.flaw(cluster, ofSeconds(5))).isNull();
  }

  @Test
  void theSizeRisesAgainOnceThePathAllowsIt() {
    var cluster = Simulation.seeded(1).legalCluster(2);
    new Mailbox(cluster);
    SimPeer a = cluster.peers().get(0);
    SimPeer b = cluster.peers().get(1);
    limit(cluster, b, 700);
    assertThat(send(cluster, a, b, 4000)).isNotNull();
    assertThat(sizeOf(a, b)).isLessThanOrEqualTo(700);
    limit(cluster, b, 1200);
    for (int i = 0; i < 30; i++) {
      assertThat(send(cluster, a, b, 4000)).isNotNull();
      cluster.runFor(ofSeconds(1));
    }
    assertThat(sizeOf(a, b)).isEqualTo(1200);
  }

  @Test
  void theLongestNamesGetThroughARelayOnTheNarrowestPaths() {
    var cluster = Simulation.seeded(1);
    SimPeer a = cluster.start("a".repeat(128));
    SimPeer b = cluster.start("b".repeat(128), a);
    cluster.start("c".repeat(128), a);
    cluster.peers().forEach(peer -> limit(cluster, peer, 548));
    cluster.stabilize().network().limits().cutBoth(a.address(), b.address(), PairLimits.Cut.DROP);
    new Mailbox(cluster);
    assertThat(send(cluster, a, b, 50_000)).isNotNull();
    assertThat(ServiceCheck.flaw(cluster, ofSeconds(5))).isNull();
  }

  @Test
  void noDatagramIsLargerThanTheConfiguredSize() {
    var cluster =
        Simulation.seeded(1).tuned(Tuning.DEFAULTS.with(draft -> draft.maxDatagram = 600));
    var largest = new AtomicInteger();
    cluster
        .network()
        .tap((from, to, datagram) -> largest.accumulateAndGet(datagram.length, Math::max));
    assertThat(ServiceCheck.flaw(cluster.legalCluster(12), ofSeconds(5))).isNull();
    assertThat(largest.get()).isBetween(550, 600);
    assertThat(cluster.total(Count.FRAGMENTS)).isZero();
  }
}
