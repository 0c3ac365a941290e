package dev.diadem.simulator.routing;

import static java.time.Duration.ofMillis;
import static java.time.Duration.ofSeconds;
import static org.assertj.core.api.Assertions.assertThat;

import dev.diadem.TopologyType;
import dev.diadem.internal.kernel.Count;
import dev.diadem.internal.kernel.Tuning;
import dev.diadem.internal.routing.FanOutResult;
import dev.diadem.simulator.Pending;
import dev.diadem.simulator.SimPeer;
import dev.diadem.simulator.Simulation;
import dev.diadem.simulator.services.Mailbox;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** On a sorted list, the overlay's tree from the first peer is a chain through all the others. */
class ShortcutsTest {
  private static final int SIZE = 10;

  private final Simulation cluster =
      Simulation.seeded(1)
          .tuned(Tuning.DEFAULTS.with(draft -> draft.topology = TopologyType.LIST))
          .legalCluster(SIZE);
  private final Mailbox mailbox = new Mailbox(cluster);
  private final List<SimPeer> peers = cluster.sortedPeers();
  private final SimPeer caller = peers.get(0);
  private final List<Pending<FanOutResult>> calls = new ArrayList<>();

  private void broadcast(int count, Duration gap) {
    for (int i = 0; i < count; i++) {
      calls.add(Mailbox.broadcast(caller, "", "t" + calls.size()));
      cluster.runFor(gap);
    }
  }

  private long branchesOfTheCaller() {
    return caller.core().env().total(Count.FAN_OUT_MESSAGES);
  }

  @Test
  void aStreamGoesStraightToEachMemberInAsManyMessagesAsTheTreeTakes() {
    broadcast(5, ofMillis(20));
    long before = branchesOfTheCaller();
    broadcast(100, ofMillis(20));
    cluster.runFor(ofSeconds(1));

    // Each answer renews a shortcut, so none lapses.
    assertThat(branchesOfTheCaller() - before).isEqualTo(100 * (SIZE - 1));
    assertThat(cluster.total(Count.FAN_OUT_MESSAGES)).isEqualTo(105 * (SIZE - 1));
    assertThat(calls).allMatch(call -> call.in(cluster).complete());
  }

  @Test
  void callsThatAreFarApartOpenNoLinks() {
    int links = caller.core().links.size();
    broadcast(10, ofMillis(200));

    assertThat(branchesOfTheCaller()).isEqualTo(10);
    assertThat(caller.core().links.size()).isEqualTo(links);
  }

  @Test
  void norDoCallsThatEachGoToOtherMembers() {
    int links = caller.core().links.size();
    for (int i = 0; i < 50; i++) {
      Mailbox.broadcast(caller, peers.get(1 + i % (SIZE - 1)).name().toString(), "t" + i);
      cluster.runFor(ofMillis(20));
    }

    assertThat(caller.core().links.size()).isEqualTo(links);
  }

  @ParameterizedTest
  @ValueSource(strings = {"crash", "kill", "leave", "cut"})
  void everyOtherMemberGetsEachOnceWhenAShortcutFails(String fault) {
    SimPeer far = peers.get(SIZE / 2);
    broadcast(20, ofMillis(20));
    switch (fault) {
      case "crash" -> far.crash();
      case "kill" -> far.kill();
      case "leave" -> far.leave();
      default ->
          cluster
              .network()
              .block((from, to) -> from.equals(caller.address()) && to.equals(far.address()));
    }
    broadcast(100, ofMillis(20));

    assertThat(calls).allMatch(call -> call.in(cluster).complete());
    for (int i = 0; i < calls.size(); i++) {
      assertThat(mailbox.of("t" + i))
          .doesNotHaveDuplicates()
          .containsAll(cluster.peers().stream().map(SimPeer::name).toList());
    }
  }
}
