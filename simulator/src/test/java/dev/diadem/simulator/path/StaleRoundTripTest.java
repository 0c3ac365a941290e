package dev.diadem.simulator.path;

import static java.time.Duration.ofMillis;
import static java.time.Duration.ofSeconds;
import static org.assertj.core.api.Assertions.assertThat;

import dev.diadem.TopologyType;
import dev.diadem.internal.identity.PeerRef;
import dev.diadem.internal.kernel.Env;
import dev.diadem.internal.kernel.Tuning;
import dev.diadem.internal.routing.Route;
import dev.diadem.simulator.Fields;
import dev.diadem.simulator.PairLimits;
import dev.diadem.simulator.Pending;
import dev.diadem.simulator.SimPeer;
import dev.diadem.simulator.Simulation;
import java.time.Duration;
import java.util.Map;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** A peer that wakes from a pause answers late. That must not delay the search for a route. */
class StaleRoundTripTest {
  private final Simulation cluster =
      Simulation.seeded(1)
          .tuned(
              Tuning.DEFAULTS.with(
                  draft -> {
                    draft.localView = true;
                    draft.topology = TopologyType.LIST;
                  }))
          .legalCluster(7);

  /** They are no neighbours, so nothing but a lookup's answer takes the path between them. */
  private final SimPeer owner = cluster.sortedPeers().get(1);

  private final SimPeer caller = cluster.sortedPeers().get(4);

  private Pending<Route> lookUpAcrossACut() {
    cluster.network().limits().cutBoth(owner.address(), caller.address(), PairLimits.Cut.DROP);
    return Pending.ask(caller, (core, reply) -> core.router.lookup(owner.name(), reply));
  }

  private void assertAnsweredWithin(Duration limit, Pending<Route> lookup) {
    Duration start = cluster.now();
    assertThat(lookup.in(cluster)).as("%s", lookup.failure()).isNotNull();
    assertThat(cluster.now().minus(start)).isLessThan(limit);
  }

  @ParameterizedTest
  @ValueSource(ints = {1, 3, 9})
  void anIdlePathWhoseLastAnswerWasLateIsSearchedInTime(int seconds) {
    cluster.runFor(ofSeconds(20));
    owner.command(
        core -> {
          for (int i = 0; i < 20; i++) {
            core.paths.observe(caller.ref(), seconds * Env.SECOND);
          }
        });
    cluster.runFor(ofSeconds(10));
    assertThat(owner.core().paths.roundTrip(caller.ref()).timeout())
        .isGreaterThanOrEqualTo(seconds * Env.SECOND);

    assertAnsweredWithin(ofSeconds(2), lookUpAcrossACut());
  }

  @ParameterizedTest
  @ValueSource(ints = {2, 9})
  void aSearchGoesOnAfterALateAnswer(int seconds) {
    cluster.runFor(ofSeconds(20));
    Pending<Route> lookup = lookUpAcrossACut();
    Map<PeerRef, Object> searches = Fields.read(owner.core().paths, "search.searches");
    assertThat(cluster.runUntil(() -> searches.containsKey(caller.ref()), ofMillis(500)))
        .isPresent();
    Fields.write(
        searches.get(caller.ref()),
        "found",
        Fields.construct(
            "dev.diadem.internal.path.PathSearch$Found",
            cluster.sortedPeers().get(2).ref(),
            seconds * Env.SECOND,
            owner.core().env().now()));

    assertAnsweredWithin(ofSeconds(2), lookup);
  }
}
