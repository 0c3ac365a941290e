package dev.diadem.simulator.services;

import static java.time.Duration.ofSeconds;
import static org.assertj.core.api.Assertions.assertThat;

import dev.diadem.TopologyType;
import dev.diadem.View;
import dev.diadem.internal.identity.Name;
import dev.diadem.internal.services.hashing.HashRoute;
import dev.diadem.simulator.Pending;
import dev.diadem.simulator.Setting;
import dev.diadem.simulator.SimPeer;
import java.util.List;
import org.junit.jupiter.api.Test;

/** Two names whose bits are the same are equally close to every hash. */
@OnEveryTopologyAndView
class EqualBitsTest {
  private final Sites sites;

  EqualBitsTest(TopologyType topology, View view) {
    sites = new Sites(1, topology, view, 1);
    join(0);
  }

  private void join(int which) {
    sites.cluster.start(Setting.NAMES_WITH_EQUAL_BITS.get(which), sites.cluster.peers().get(0));
    sites.cluster.stabilize();
  }

  @Test
  void everyPeerNamesTheLaterOneAsTheHolder() {
    join(1);
    Name later = Name.of(Setting.NAMES_WITH_EQUAL_BITS.get(1));
    for (SimPeer asker : sites.cluster.peers()) {
      HashRoute found =
          sites.succeed(
              Pending.ask(asker, (core, reply) -> core.hashRouter.lookup("", later.bits(), reply)));
      assertThat(found.route().owner().name()).isEqualTo(later);
    }
  }

  @Test
  void everyPeerFindsEveryEntryAsTheLaterOneComesAndGoes() {
    publishAndFind();
    join(1);
    publishAndFind();
    sites.peer(Setting.NAMES_WITH_EQUAL_BITS.get(1)).leave();
    sites.cluster.runFor(ofSeconds(30));
    publishAndFind();
  }

  private void publishAndFind() {
    List<SimPeer> peers = sites.cluster.peers();
    for (String key : List.of(Setting.NAMES_WITH_EQUAL_BITS.get(0), "a", "b", "c", "d", "e")) {
      peers.forEach(peer -> sites.publish(peer, key, "value"));
      peers.forEach(peer -> assertThat(sites.find(peer, key)).hasSameSizeAs(peers));
    }
  }
}
