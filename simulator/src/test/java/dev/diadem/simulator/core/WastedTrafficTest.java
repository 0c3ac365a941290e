package dev.diadem.simulator.core;

import static java.time.Duration.ofMillis;
import static java.time.Duration.ofSeconds;
import static org.assertj.core.api.Assertions.assertThat;

import dev.diadem.internal.identity.Name;
import dev.diadem.internal.identity.PeerRef;
import dev.diadem.internal.kernel.Count;
import dev.diadem.proto.LeaveNotice;
import dev.diadem.proto.Message;
import dev.diadem.simulator.Faults;
import dev.diadem.simulator.Referee;
import dev.diadem.simulator.SimPeer;
import dev.diadem.simulator.Simulation;
import dev.diadem.simulator.Traffic;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicLong;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.junit.jupiter.api.Test;

/** Work that cannot succeed, or is outdated before it arrives, is kept short. */
class WastedTrafficTest {
  private final Simulation cluster = Simulation.seeded(1).legalCluster(12);
  private final SimPeer peer = cluster.peers().get(0);

  @Test
  void aLinkToAnAddressThatAnotherPeerHasEndsWithoutASearchForRelays() {
    var ghost = new PeerRef(Name.of("ghost"), 1, cluster.peers().get(1).address());
    long searches = cluster.total(Count.PATH_SEARCHES);

    peer.command(
        core ->
            core.links.send(
                ghost, Message.newBuilder().setLeaveNotice(LeaveNotice.getDefaultInstance())));
    cluster.runFor(ofMillis(50));

    assertThat(peer.core().links.drained(ghost)).isTrue();
    cluster.runFor(ofSeconds(2));
    assertThat(cluster.total(Count.PATH_SEARCHES)).isEqualTo(searches);
  }

  @Test
  void aStreamOfTagChangesTravelsInBatchesAndALoneOneAtOnce() {
    var updates = new AtomicLong();
    cluster
        .network()
        .tap(
            (from, to, datagram) ->
                updates.addAndGet(
                    Traffic.messagesIn(datagram).stream()
                        .filter(Message::hasMemberUpdate)
                        .count()));
    for (int i = 0; i < 300; i++) {
      String value = "" + i;
      cluster.peers().forEach(each -> each.command(core -> core.setTags(Map.of("v", value))));
      cluster.runFor(ofMillis(10));
    }
    long links =
        cluster.peers().stream().mapToLong(each -> each.core().overlay.neighbors().size()).sum();

    assertThat(updates.get()).as("of 300 changes a link").isLessThan(100 * links);
    assertThat(cluster.runUntilLegal(ofSeconds(1))).isPresent();

    cluster.runFor(ofSeconds(2));
    peer.command(core -> core.setTags(Map.of()));
    cluster.runFor(ofMillis(25));
    assertThat(Referee.flaw(cluster)).isNull();
  }

  @Property(tries = 5, seed = "1")
  void theNeighborsOfAKilledPeerDoNotTakeItUpAgainFromEachOthersHints(@ForAll long seed) {
    var large = Simulation.seeded(seed).faults(Faults.NONE.withDelay(ofMillis(1))).legalCluster(32);
    SimPeer victim = large.shuffled(large.peers()).get(0);
    List<SimPeer> neighbors =
        large.peers().stream()
            .filter(each -> each.core().overlay.neighbors().contains(victim.ref()))
            .toList();

    victim.kill();
    assertThat(large.runUntilLegal(ofSeconds(2))).isPresent();
    large.runFor(ofMillis(300));

    assertThat(neighbors).noneMatch(each -> each.core().detector.isProbing(victim.ref()));
  }
}
