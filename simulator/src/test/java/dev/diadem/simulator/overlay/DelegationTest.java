package dev.diadem.simulator.overlay;

import static dev.diadem.simulator.ClusterAssert.expect;
import static java.time.Duration.ofSeconds;
import static org.assertj.core.api.Assertions.assertThat;

import dev.diadem.TopologyType;
import dev.diadem.internal.identity.PeerRef;
import dev.diadem.internal.overlay.Overlay;
import dev.diadem.simulator.Faults;
import dev.diadem.simulator.Setting;
import dev.diadem.simulator.Shape;
import dev.diadem.simulator.SimPeer;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;

class DelegationTest {
  /** A reference that a lost confirmation doubled would be doubled again at each later hop. */
  @Test
  void aReferenceCrossesALongLossyListOnce() {
    var cluster = new Setting(TopologyType.LIST).seeded(1).legalCluster(40);
    List<SimPeer> sorted = cluster.sortedPeers();
    var arrivals = new AtomicInteger();
    for (SimPeer peer : sorted) {
      peer.core()
          .overlay
          .listen(
              new Overlay.Listener() {
                @Override
                public void onDelegated(List<PeerRef> refs) {
                  arrivals.addAndGet(refs.size());
                }
              });
    }

    cluster.faults(Faults.NONE.withLoss(0.25)).introduce(sorted.get(0), sorted.get(39));
    cluster.runFor(ofSeconds(30));

    assertThat(arrivals).hasValue(38);
  }

  @Test
  void eightyPeersFormAListWithinSecondsAtAQuarterLoss() {
    var cluster = new Setting(TopologyType.LIST).seeded(1).faults(Faults.NONE.withLoss(0.25));
    cluster.connect(cluster.startMany(80), Shape.RANDOM);

    expect(cluster).toBecomeLegalWithin(ofSeconds(10));
  }
}
