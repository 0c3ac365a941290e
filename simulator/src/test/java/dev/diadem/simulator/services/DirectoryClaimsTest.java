package dev.diadem.simulator.services;

import static java.time.Duration.ofSeconds;
import static org.assertj.core.api.Assertions.assertThat;

import dev.diadem.TopologyType;
import dev.diadem.View;
import dev.diadem.internal.kernel.Count;
import dev.diadem.simulator.SimPeer;
import java.util.HashMap;
import java.util.function.Consumer;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** A claim asks a whole prefix, so one peer's trouble must not make every holder claim. */
class DirectoryClaimsTest {
  private static final int PEERS = 24;

  private static long claimsAfter(View view, Consumer<Sites> event) {
    var sites = new Sites(1, TopologyType.SKIP_PLUS, view, PEERS / 3);
    sites.cluster.peers().forEach(peer -> sites.publishMany(peer, peer.name().toString(), 4));
    sites.cluster.runFor(ofSeconds(10));
    var before = new HashMap<SimPeer, Long>();
    sites.cluster.peers().forEach(peer -> before.put(peer, claims(peer)));

    event.accept(sites);
    sites.cluster.runFor(ofSeconds(15));

    assertThat(sites.find(sites.peer("eu/rome/1"), "us/30")).containsExactly("us/30");
    return sites.cluster.peers().stream()
        .mapToLong(peer -> claims(peer) - before.getOrDefault(peer, 0L))
        .sum();
  }

  private static long claims(SimPeer peer) {
    return peer.core().env().total(Count.DIRECTORY_CLAIMS);
  }

  @ParameterizedTest
  @EnumSource
  void aPauseConcernsOnlyThatPeerAndItsHeirs(View view) {
    assertThat(claimsAfter(view, sites -> sites.peer("us/3").pause(ofSeconds(5))))
        .isLessThan(PEERS);
  }

  @Test
  void soDoesAJoinerThatDiesAtOnce() {
    Consumer<Sites> event =
        sites -> {
          SimPeer joiner = sites.cluster.start("us/9", sites.peer("us/1"));
          sites.cluster.runUntil(
              () -> sites.peer("eu/rome/1").core().members.isShown(joiner.ref()), ofSeconds(5));
          joiner.crash();
        };

    assertThat(claimsAfter(View.FULL, event)).isLessThan(PEERS / 2);
  }

  @Test
  void withTheLocalViewANewLeaderCostsAboutOneClaimAShard() {
    assertThat(claimsAfter(View.LOCAL, sites -> sites.peer("eu/paris/0").leave()))
        .isBetween((long) PEERS, 4L * PEERS);
  }
}
