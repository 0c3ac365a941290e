package dev.diadem.simulator.services;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.protobuf.ByteString;
import dev.diadem.View;
import dev.diadem.internal.identity.Interval;
import dev.diadem.internal.identity.Name;
import dev.diadem.internal.identity.TagFilter;
import dev.diadem.internal.kernel.Env;
import dev.diadem.internal.kernel.TimeLimit;
import dev.diadem.internal.kernel.Tuning;
import dev.diadem.internal.routing.FanOutResult;
import dev.diadem.simulator.Faults;
import dev.diadem.simulator.Pending;
import dev.diadem.simulator.SimPeer;
import dev.diadem.simulator.Simulation;
import dev.diadem.simulator.Traffic;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.provider.EnumSource;

@ParameterizedClass
@EnumSource(View.class)
class TagFilterTest {
  private static final TagFilter DB_WITH_DISK = new TagFilter(List.of("role=db", "disk"));

  private final Simulation cluster;
  private final List<SimPeer> peers;
  private final List<SimPeer> matching;
  private final Mailbox mailbox;

  /** Every second peer has the role, and every third a disk. */
  TagFilterTest(View view) {
    cluster =
        Simulation.seeded(1)
            .tuned(Tuning.DEFAULTS.with(draft -> draft.localView = view == View.LOCAL))
            .legalCluster(24);
    peers = cluster.sortedPeers();
    for (int i = 0; i < peers.size(); i++) {
      var tags = Map.of("role", i % 2 == 0 ? "db" : "db2", i % 3 == 0 ? "disk" : "disks", "" + i);
      peers.get(i).command(core -> core.setTags(tags));
    }
    matching = IntStream.of(0, 6, 12, 18).mapToObj(peers::get).toList();
    mailbox = new Mailbox(cluster);
  }

  private Pending<FanOutResult> broadcast(SimPeer sender, Interval names, String topic) {
    return Pending.ask(
        sender,
        (core, reply) ->
            core.messaging.broadcast(
                names, DB_WITH_DISK, topic, ByteString.EMPTY, TimeLimit.DEFAULT, reply));
  }

  private static List<Name> names(List<SimPeer> some) {
    return some.stream().map(SimPeer::name).toList();
  }

  @Test
  void fromAnyPeerAndUnderLossExactlyThoseThatMatchGetIt() {
    cluster.faults(Faults.NONE.withLoss(0.1).withDuplication(0.1));
    for (SimPeer sender : peers) {
      String topic = sender.name().toString();
      FanOutResult result = broadcast(sender, Interval.ALL, topic).in(cluster);

      assertThat(mailbox.of(topic)).containsExactlyInAnyOrderElementsOf(names(matching));
      assertThat(result.reached()).isEqualTo(4);
      assertThat(result.complete()).isTrue();
    }
  }

  @Test
  void aRangeWithoutAMatchIsCompleteAndReachesNobody() {
    var between = new Interval(peers.get(1).name(), peers.get(6).name());
    FanOutResult result = broadcast(peers.get(0), between, "t").in(cluster);

    assertThat(List.of(result.complete(), result.reached())).containsExactly(true, 0);
    assertThat(mailbox.of("t")).isEmpty();
  }

  @Test
  void aQueryGetsThoseThatItFindsThoughAnotherPeerIsSilent() {
    peers.get(23).crash();
    FanOutResult result =
        Pending.<FanOutResult>ask(
                peers.get(1),
                (core, reply) ->
                    core.messaging.query(
                        Interval.ALL, DB_WITH_DISK, "q", ByteString.EMPTY, 2 * Env.SECOND, reply))
            .in(cluster);

    assertThat(result.complete()).isFalse();
    assertThat(result.contributions().keySet()).isNotEmpty().isSubsetOf(names(matching));
  }

  @Test
  void aPeerThatLosesItsTagAfterTheSearchDoesNotGetItAndTheAnswerSaysSo() {
    SimPeer changing = matching.get(3);
    cluster
        .network()
        .tap(
            (from, to, datagram) -> {
              if (from.equals(changing.address())
                  && Traffic.messagesIn(datagram).stream()
                      .anyMatch(message -> message.getEcho().getContributionsCount() > 0)) {
                changing.soon(core -> core.setTags(Map.of()));
              }
            });

    FanOutResult result = broadcast(peers.get(1), Interval.ALL, "t").in(cluster);

    assertThat(result.complete()).isFalse();
    assertThat(mailbox.of("t")).containsExactlyInAnyOrderElementsOf(names(matching.subList(0, 3)));
  }
}
