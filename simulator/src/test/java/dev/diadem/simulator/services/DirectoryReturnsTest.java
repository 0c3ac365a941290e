package dev.diadem.simulator.services;

import static java.time.Duration.ofSeconds;
import static org.assertj.core.api.Assertions.assertThat;

import dev.diadem.TopologyType;
import dev.diadem.View;
import dev.diadem.internal.identity.Address;
import dev.diadem.internal.kernel.Count;
import dev.diadem.internal.kernel.Env;
import dev.diadem.simulator.Faults;
import dev.diadem.simulator.Network;
import dev.diadem.simulator.SimPeer;
import dev.diadem.simulator.Simulation;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** Without a member list, a peer may be dropped by its neighbours and notice nothing of it. */
@Tag("slow")
class DirectoryReturnsTest {
  private static final int KEYS = 12;

  private static Network.Conditions delaying(SimPeer slow, long nanos) {
    return new Network.Conditions() {
      @Override
      public Faults between(Address from, Address to) {
        return Faults.NONE;
      }

      @Override
      public long holdUp(Address from, Address to) {
        return from.equals(slow.address()) || to.equals(slow.address()) ? nanos : 0;
      }
    };
  }

  static IntStream seeds() {
    return IntStream.range(16, 32);
  }

  @ParameterizedTest
  @MethodSource("seeds")
  void aSlowPublisherIsFoundAsSoonAsItIsBack(int seed) {
    int position = 1 + seed % 8;
    var sites = new Sites(seed, TopologyType.TIARA, View.LOCAL, 3);
    Simulation cluster = sites.cluster;
    SimPeer slow = cluster.sortedPeers().get(position);
    sites.publishMany(slow, "key", KEYS);
    SimPeer asker = cluster.sortedPeers().get(0);
    cluster.network().setConditions(delaying(slow, (1000 + 40L * seed) * Env.MILLISECOND));
    for (int second = 0; second < 24; second++) {
      for (SimPeer peer : cluster.peers()) {
        Sites.startFinding(peer, "key" + cluster.random().nextInt(KEYS));
      }
      cluster.runFor(ofSeconds(1));
    }

    cluster.network().setConditions(delaying(slow, 0));
    assertThat(cluster.runUntilLegal(ofSeconds(30))).isPresent();
    cluster.runFor(ofSeconds(1));

    for (int i = 0; i < KEYS; i++) {
      assertThat(sites.find(asker, "key" + i)).containsExactly("key" + i);
    }
  }

  /**
   * Telling of a return costs about two messages a peer. It is done once a second at most, and the
   * merge is over within four.
   */
  @Test
  void afterASplitNoPeerTellsOfItsReturnForEachNeighbor() {
    var sites = new Sites(1, TopologyType.SKIP_PLUS, View.LOCAL, 8);
    Simulation cluster = sites.cluster;
    int peers = cluster.peers().size();
    cluster.peers().forEach(peer -> sites.publish(peer, "key of " + peer.name(), "value"));
    cluster.isolate(sites.in("eu/rome/"));
    cluster.runFor(ofSeconds(10));
    long before = cluster.total(Count.FAN_OUT_MESSAGES);

    cluster.network().heal();
    cluster.runFor(ofSeconds(20));

    assertThat(cluster.total(Count.FAN_OUT_MESSAGES) - before).isLessThan(4 * 2L * peers * peers);
    for (SimPeer peer : cluster.peers()) {
      assertThat(sites.find(cluster.peers().get(0), "key of " + peer.name()))
          .containsExactly("value");
    }
  }
}
