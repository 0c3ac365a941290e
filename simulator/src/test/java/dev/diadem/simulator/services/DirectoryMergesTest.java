package dev.diadem.simulator.services;

import static java.time.Duration.ofMillis;
import static java.time.Duration.ofMinutes;
import static java.time.Duration.ofSeconds;
import static org.assertj.core.api.Assertions.assertThat;

import dev.diadem.TopologyType;
import dev.diadem.internal.kernel.Count;
import dev.diadem.internal.kernel.Tuning;
import dev.diadem.simulator.Setting;
import dev.diadem.simulator.SimPeer;
import dev.diadem.simulator.Simulation;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.Parameter;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/**
 * The site "m/" has the leader, and drops another site, which is more patient and drops nobody. So
 * with the local view, the leader is no sign that they have been apart.
 */
@Tag("slow")
@ParameterizedClass
@ValueSource(strings = {"a/", "z/"})
class DirectoryMergesTest {
  private static final int KEYS = 12;
  private static final Tuning HASTY =
      new Setting(TopologyType.LIST).tuning(draft -> draft.localView = true);

  @Parameter String patient;

  private final Simulation cluster = Simulation.seeded(1).tuned(HASTY);
  private final Sites sites = new Sites(cluster);
  private final SimPeer leader = cluster.start("m/0");
  private List<SimPeer> publishers;

  @BeforeEach
  void startBothSites() {
    IntStream.range(1, 4).forEach(i -> cluster.start("m/" + i, leader));
    cluster.tuned(HASTY.with(draft -> draft.failureTimeout = ofMinutes(10)));
    IntStream.range(0, 4).forEach(i -> cluster.start(patient + i, leader));
    cluster.tuned(HASTY).stabilize();
    publishers = sites.in("m/");
    sites.publishMany(sites.peer(patient + 0), "before", 4 * KEYS);
  }

  private void splitAndWriteAfter(int millis) {
    cluster.isolate(sites.in(patient));
    cluster.runFor(ofMillis(millis));
    publishers.forEach(peer -> sites.publishMany(peer, peer.name() + "key", KEYS));
  }

  private void assertAllIsFoundAfterTheMerge() {
    assertThat(cluster.peers())
        .allMatch(peer -> peer.core().election.leader().ref().equals(leader.ref()));
    cluster.network().heal();
    assertThat(cluster.runUntilLegal(ofMinutes(1))).isPresent();
    cluster.runFor(ofSeconds(1));

    for (SimPeer publisher : publishers) {
      for (int i = 0; i < KEYS; i++) {
        String key = publisher.name() + "key" + i;
        assertThat(sites.find(sites.peer(patient + 0), key)).containsExactly(key);
      }
    }
  }

  @ParameterizedTest
  @ValueSource(ints = {2000, 4500, 12_000})
  void writesAreFoundWheneverTheirHoldersClaimed(int millis) {
    splitAndWriteAfter(millis);
    assertAllIsFoundAfterTheMerge();
  }

  @Test
  void writesAreFoundAfterALongSplit() {
    splitAndWriteAfter(12_000);
    cluster.runFor(ofMinutes(3));
    assertAllIsFoundAfterTheMerge();
  }

  @ParameterizedTest
  @ValueSource(ints = {0, 1, 2, 3})
  void writesAreFoundThoughAPeerHasJoinedBetweenTheSites(int joiner) {
    splitAndWriteAfter(12_000);
    cluster.start((patient.equals("a/") ? "b" : "y") + joiner, leader);
    cluster.isolate(sites.in(patient));
    cluster.runFor(ofSeconds(1));
    assertAllIsFoundAfterTheMerge();
  }

  /** Holders of the other site's prefix have no cause to claim again. */
  @ParameterizedTest
  @ValueSource(strings = {"join", "leave", "crash"})
  void ordinaryChurnIsNoMerge(String event) {
    cluster.runFor(ofSeconds(10));
    List<SimPeer> others = sites.in(patient);
    others.forEach(peer -> assertThat(claimsOf(List.of(peer))).isPositive());
    long before = claimsOf(others);

    switch (event) {
      case "join" -> cluster.start("m/15", leader);
      case "leave" -> sites.peer("m/2").leave();
      default -> sites.peer("m/2").kill();
    }
    cluster.stabilize().runFor(ofSeconds(20));

    assertThat(claimsOf(others) - before).isLessThan(others.size());
  }

  private static long claimsOf(List<SimPeer> peers) {
    return peers.stream().mapToLong(peer -> peer.core().env().total(Count.DIRECTORY_CLAIMS)).sum();
  }
}
