package dev.diadem.simulator.routing;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.tuple;

import dev.diadem.Legality;
import dev.diadem.TopologyType;
import dev.diadem.internal.identity.Key;
import dev.diadem.internal.identity.Name;
import dev.diadem.internal.routing.Route;
import dev.diadem.internal.services.survey.Survey;
import dev.diadem.simulator.Faults;
import dev.diadem.simulator.OnEveryTopology;
import dev.diadem.simulator.Pending;
import dev.diadem.simulator.Setting;
import dev.diadem.simulator.SimPeer;
import dev.diadem.simulator.Simulation;
import java.util.List;
import java.util.Objects;
import java.util.TreeSet;
import java.util.function.Supplier;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

@OnEveryTopology
public class RoutingTest {
  private final Setting on;

  RoutingTest(TopologyType topology) {
    on = new Setting(topology);
  }

  public static Route lookup(Simulation cluster, SimPeer asker, String key) {
    return Pending.<Route>ask(asker, (core, reply) -> core.router.lookup(Key.of(key), reply))
        .in(cluster);
  }

  public static Name ownerOf(Simulation cluster, String key) {
    var names = new TreeSet<Key>(cluster.peers().stream().map(SimPeer::name).toList());
    return (Name) Objects.requireNonNullElse(names.floor(Key.of(key)), names.last());
  }

  @Tag("slow")
  @Test
  void everyKeyReachesItsOwnerDespiteLoss() {
    var cluster = on.seeded(1).legalCluster(100).faults(Faults.NONE.withLoss(0.2));
    for (SimPeer asker : cluster.peers()) {
      for (String key : List.of("", "a", "\uffff", cluster.freshName(), asker.name().toString())) {
        Route route = lookup(cluster, asker, key);
        assertThat(route.owner().name()).isEqualTo(ownerOf(cluster, key));
        assertThat(route.path()).startsWith(asker.name()).endsWith(route.owner().name());
      }
    }
  }

  @Test
  void aLookupForADeadPeersKeysWaitsForTheHeirInsteadOfNamingAnother() {
    var cluster = on.seeded(1).legalCluster(32);
    SimPeer victim = cluster.sortedPeers().get(20);
    victim.crash();

    Route route = lookup(cluster, cluster.sortedPeers().get(0), victim.name() + "/key");

    assertThat(route.owner().name()).isEqualTo(cluster.sortedPeers().get(19).name());
  }

  @Test
  void aCrawlNamesWhatIsWrong() {
    var cluster = on.seeded(1).legalCluster(16);
    SimPeer asker = cluster.sortedPeers().get(0);
    Supplier<List<Legality.Violation>> check =
        () ->
            Pending.<Survey>ask(asker, (core, reply) -> core.crawler.survey(reply))
                .in(cluster)
                .legality(asker.core().overlay.topology())
                .violations();
    assertThat(check.get()).isEmpty();

    SimPeer victim = cluster.sortedPeers().get(8);
    victim.crash();

    assertThat(check.get())
        .extracting(Legality.Violation::peer, Legality.Violation::kind)
        .contains(
            tuple(victim.name().toString(), "unreachable"),
            tuple(cluster.sortedPeers().get(7).name().toString(), "extra-neighbor"),
            tuple(asker.name().toString(), "wrong-members"));
  }
}
