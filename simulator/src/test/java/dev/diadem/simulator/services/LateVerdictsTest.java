package dev.diadem.simulator.services;

import static java.time.Duration.ofMillis;
import static java.time.Duration.ofSeconds;
import static org.assertj.core.api.Assertions.assertThat;

import dev.diadem.internal.kernel.Change;
import dev.diadem.internal.kernel.RemovalReason;
import dev.diadem.simulator.Referee;
import dev.diadem.simulator.SimPeer;
import dev.diadem.simulator.Simulation;
import dev.diadem.simulator.StalledLinks;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The news that a member has failed is held up in the link from its source to a subscriber. */
class LateVerdictsTest {
  private final List<Change.Departed> departures = new ArrayList<>();
  private Simulation cluster;
  private SimPeer member;
  private SimPeer source;
  private SimPeer subscriber;

  private void start(int seed) {
    cluster = Simulation.seeded(seed).legalCluster(24);
    subscriber = cluster.sortedPeers().get(0);
    var table = subscriber.core().overlay.table();
    member =
        cluster.sortedPeers().subList(12, 20).stream()
            .filter(peer -> !table.contains(peer.ref()))
            .findFirst()
            .orElseThrow();
    source =
        cluster.peers().stream()
            .filter(peer -> peer.ref().equals(table.toward(member.name())))
            .findFirst()
            .orElseThrow();
    subscriber.listen(
        change -> {
          if (change instanceof Change.Departed departed) {
            departures.add(departed);
          }
        });
  }

  @ParameterizedTest
  @ValueSource(ints = {1, 2, 3, 4, 5, 6, 7, 8})
  void aMemberThatIsBackByThenStays(int seed) {
    start(seed);
    StalledLinks.stall(cluster, source, subscriber, ofSeconds(14));
    cluster.isolate(List.of(member));
    cluster.runFor(ofSeconds(5));
    cluster.network().heal();
    cluster.runFor(ofSeconds(8));
    departures.clear();

    cluster.runFor(ofSeconds(10));

    assertThat(departures).isEmpty();
    assertThat(new Referee(cluster).legal()).isTrue();
  }

  @ParameterizedTest
  @ValueSource(ints = {1, 2, 3, 4, 5, 6, 7, 8})
  void itAlsoStaysIfThePathWasSoSlowThatTheLinkReportsNoStall(int seed) {
    start(seed);
    cluster.runFor(ofSeconds(15));
    source.listen(
        change -> {
          if (change instanceof Change.Departed) {
            cluster.network().heal();
            StalledLinks.stall(cluster, source, subscriber, ofMillis(2500));
          }
        });
    cluster.isolate(List.of(member));

    for (int step = 0; step < 2000; step++) {
      for (int sample = 0; sample < 20; sample++) {
        source.core().paths.observe(subscriber.ref(), ofSeconds(3).toNanos());
      }
      cluster.runFor(ofMillis(5));
    }
    cluster.runFor(ofSeconds(10));

    assertThat(departures).isEmpty();
    assertThat(new Referee(cluster).legal()).isTrue();
  }

  @ParameterizedTest
  @ValueSource(ints = {1, 2, 3, 4, 5, 6, 7, 8})
  void aMemberThatIsDeadGoes(int seed) {
    start(seed);
    StalledLinks.stall(cluster, source, subscriber, ofSeconds(14));
    member.crash();

    cluster.runFor(ofSeconds(18));

    assertThat(departures)
        .singleElement()
        .satisfies(
            departed -> {
              assertThat(departed.member().ref()).isEqualTo(member.ref());
              assertThat(departed.reason()).isEqualTo(RemovalReason.FAILED);
            });
  }
}
