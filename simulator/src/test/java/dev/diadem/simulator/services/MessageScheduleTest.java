package dev.diadem.simulator.services;

import static java.time.Duration.ofSeconds;
import static org.assertj.core.api.Assertions.assertThat;

import dev.diadem.algorithm.Algorithm;
import dev.diadem.algorithm.Codec;
import dev.diadem.algorithm.MessageAlgorithm;
import dev.diadem.algorithm.Tick;
import dev.diadem.internal.builtin.BuiltIns;
import dev.diadem.internal.identity.Address;
import dev.diadem.internal.kernel.Count;
import dev.diadem.internal.kernel.Tuning;
import dev.diadem.internal.services.algorithms.Schedule;
import dev.diadem.internal.wire.Envelope;
import dev.diadem.internal.wire.Received;
import dev.diadem.proto.Frame;
import dev.diadem.simulator.Faults;
import dev.diadem.simulator.PairLimits;
import dev.diadem.simulator.SimPeer;
import dev.diadem.simulator.Simulation;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.json.JsonMapper;

/** The schedule that algorithms get without the overlay. */
class MessageScheduleTest {
  private static final String ELECTIONS =
      "timely-leader dynamic-leader dynamic-queue-leader:4 dynamic-map-leader:4 flooding-leader";

  /** Numbers its messages, pads them, and records those that it gets. It throws at one number. */
  private record Numbering(int padding, int throwsAt, List<String> got)
      implements MessageAlgorithm<Integer, Numbering.Numbered> {
    record Numbered(int number, String padding) {}

    Numbering(int padding) {
      this(padding, -1, new ArrayList<>());
    }

    @Override
    public String name() {
      return "numbering";
    }

    @Override
    public Codec<Numbered> codec() {
      return Codec.ofRecord(Numbered.class);
    }

    @Override
    public Integer initial(String self) {
      return 0;
    }

    @Override
    public Integer step(Tick<Integer, Numbered> tick) {
      for (var each : tick.received()) {
        assertThat(each.message().padding).hasSize(padding);
        got.add(each.from() + ">" + tick.self() + " " + each.message().number);
        tick.send(each.from().equals("forged") ? "forged" : "nobody", each.message());
      }
      tick.sendToAll(new Numbered(tick.state(), ".".repeat(padding)));
      if (tick.state() == throwsAt) {
        throw new IllegalStateException("as planned");
      }
      return tick.state() + 1;
    }
  }

  private record Sent(Address from, Address to, int bytes) {}

  /** Every datagram of the schedule from now on. */
  private static List<Sent> tap(Simulation cluster) {
    var sent = new ArrayList<Sent>();
    var envelope = new Envelope(Simulation.CLUSTER);
    cluster
        .network()
        .tap(
            (from, to, datagram) -> {
              try {
                if (Received.parse(envelope.open(datagram, (kind, reason) -> {})).frames().stream()
                    .anyMatch(Frame::hasScheduledPiece)) {
                  sent.add(new Sent(from, to, datagram.length));
                }
              } catch (IOException e) {
                throw new UncheckedIOException(e);
              }
            });
    return sent;
  }

  private static Simulation running(long seed, boolean localView, List<Algorithm<?>> algorithms) {
    var cluster =
        Simulation.seeded(seed).tuned(Tuning.DEFAULTS.with(draft -> draft.localView = localView));
    cluster.onStart(peer -> algorithms.forEach(peer.core().algorithms::add));
    return cluster;
  }

  private static List<Algorithm<?>> builtIn(String names) {
    return Stream.of(names.split(" ", -1)).<Algorithm<?>>map(BuiltIns::named).toList();
  }

  private static Schedule.Result result(SimPeer peer, String algorithm) {
    return peer.core().algorithms.named(algorithm).result();
  }

  private static JsonNode state(SimPeer peer, String algorithm) {
    return JsonMapper.shared().valueToTree(result(peer, algorithm).description().get());
  }

  /** The condition has to last for longer than any ghost. */
  private static void awaitLasting(Simulation cluster, Runnable check) {
    cluster.runFor(ofSeconds(40));
    for (int second = 0; second < 10; second++) {
      check.run();
      cluster.runFor(ofSeconds(1));
    }
  }

  private static void assertOneLeader(Simulation cluster, String algorithms) {
    for (String algorithm : algorithms.split(" ", -1)) {
      assertThat(
              cluster.peers().stream()
                  .map(peer -> state(peer, algorithm).path("leader").asString())
                  .distinct())
          .as("%s, seed %d", algorithm, cluster.seed())
          .hasSize(1)
          .isSubsetOf(cluster.peers().stream().map(peer -> peer.name().toString()).toList());
    }
  }

  @Tag("slow")
  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void onARingOfOneWayLinksAllSeeTheRingAndAgreeAlsoAfterAScramble(boolean localView) {
    for (long seed = 1; seed <= Integer.getInteger("seeds", 2); seed++) {
      Simulation cluster = running(seed, localView, builtIn(ELECTIONS + " reachability"));
      List<Address> ring = Stream.generate(cluster::freshAddress).limit(4).toList();
      cluster.network().block((from, to) -> !ring.get((ring.indexOf(from) + 1) % 4).equals(to));
      for (int i = 0; i < 4; i++) {
        cluster.start("abcd".substring(i, i + 1), ring.get(i), Simulation.CLUSTER, ring);
      }
      Runnable check =
          () -> {
            assertOneLeader(cluster, ELECTIONS);
            assertThat(cluster.peers())
                .allSatisfy(
                    peer ->
                        assertThat(state(peer, "reachability").path("hears").toString())
                            .isEqualTo(
                                "{\"a\":[\"d\"],\"b\":[\"a\"],\"c\":[\"b\"],\"d\":[\"c\"]}"));
          };

      awaitLasting(cluster, check);
      assertThat(cluster.peers()).noneMatch(peer -> peer.core().ready());
      cluster.scrambleAll();
      awaitLasting(cluster, check);
    }
  }

  @Tag("slow")
  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void thoseThatAddressSinglePeersHealFromAScrambleAndACrash(boolean localView) {
    String elections = "heartbeat-leader rotating-leader accusation-leader";
    for (long seed = 1; seed <= Integer.getInteger("seeds", 2); seed++) {
      Simulation cluster =
          running(seed, localView, builtIn(elections + " ranks resource-discovery"))
              .legalCluster(8);
      cluster.faults(Faults.NONE.withLoss(0.02).withDuplication(0.05)).runFor(ofSeconds(10));
      cluster.scrambleAll();
      cluster.peers().get(3).crash();

      awaitLasting(
          cluster.stabilize(),
          () -> {
            assertOneLeader(cluster, elections);
            assertThat(
                    cluster.peers().stream().map(peer -> state(peer, "ranks").path("rank").asInt()))
                .containsExactlyInAnyOrder(0, 1, 2, 3, 4, 5, 6);
            assertThat(cluster.peers())
                .allMatch(
                    peer ->
                        state(peer, "ranks").path("size").asInt() == 7
                            && state(peer, "resource-discovery").path("known").size() == 6);
          });
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"heartbeat-leader", "rotating-leader", "accusation-leader"})
  void anEfficientElectionUsesNMinusOneLinksAtRest(String algorithm) {
    Simulation cluster = running(1, false, builtIn(algorithm)).legalCluster(8);
    cluster.runFor(ofSeconds(15));
    List<Sent> sent = tap(cluster);

    cluster.runFor(ofSeconds(10));

    assertOneLeader(cluster, algorithm);
    assertThat(sent.stream().map(each -> List.of(each.from, each.to)).distinct()).hasSize(7);
  }

  @Test
  void aLargeMessageIsSeenOnceAndGoesInSmallDatagramsAndNeverThroughARelay() {
    var numbering = new Numbering(60_000);
    Simulation cluster = running(1, false, List.of(numbering));
    SimPeer a = cluster.start("a");
    SimPeer b = cluster.start("b", a);
    SimPeer c = cluster.start("c", a);
    cluster.network().limits().cutBoth(b.address(), c.address(), PairLimits.Cut.DROP);
    List<Sent> sent = tap(cluster);

    cluster.faults(Faults.NONE.withDuplication(0.5)).stabilize().runFor(ofSeconds(2));

    assertThat(numbering.got).doesNotHaveDuplicates();
    assertThat(numbering.got.stream().map(line -> line.substring(0, 3)).distinct())
        .containsExactlyInAnyOrder("a>b", "a>c", "b>a", "c>a");
    assertThat(sent).allMatch(each -> each.bytes <= Tuning.SMALLEST_DATAGRAM);
    assertThat(cluster.total(Count.ALGORITHM_ERRORS)).isZero();
  }

  @Test
  void aStepThatSendsTooMuchIsToldAndOneThatThrowsSendsNothing() {
    Simulation large = running(1, false, List.of(new Numbering(70_000))).legalCluster(2);
    var throwing = new Numbering(0, 2, new ArrayList<>());

    running(1, false, List.of(throwing)).legalCluster(2).runFor(ofSeconds(3));

    assertThat(large.peers().get(0).warnings().get(Count.ALGORITHM_ERRORS))
        .contains("numbering could not send", "the most is 65536");
    assertThat(throwing.got.stream().map(line -> line.substring(line.length() - 1)).distinct())
        .containsExactlyInAnyOrder("0", "1");
  }

  @Test
  void aSenderThatIsNeitherSeedNorMemberIsHeardAndGetsNothing() {
    var numbering = new Numbering(0);
    Simulation cluster = running(1, false, List.of(numbering));
    SimPeer a = cluster.start("a");
    SimPeer forged = cluster.start("forged", a);
    forged.command(core -> core.discovery.contacts().disable());
    List<Sent> sent = tap(cluster);

    cluster.runFor(ofSeconds(3));

    assertThat(numbering.got).isNotEmpty().allMatch(line -> line.startsWith("forged>a"));
    assertThat(sent).noneMatch(each -> each.from.equals(a.address()));
  }

  @Tag("slow")
  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void pastItsLimitItSendsNothingAndSaysWhy(boolean localView) {
    Simulation cluster =
        running(1, localView, builtIn("ranks")).legalCluster(MessageAlgorithm.MAX_PEERS + 1);
    cluster.runFor(ofSeconds(4));
    List<Sent> sent = tap(cluster);
    cluster.runFor(ofSeconds(12));

    assertThat(sent).isEmpty();
    assertThat(cluster.peers())
        .allSatisfy(
            peer -> {
              assertThat(result(peer, "ranks").refusal()).contains("limited to 32 peers");
              assertThat(peer.warnings().get(Count.ALGORITHM_PAUSES)).contains("ranks is paused");
            });

    cluster.peers().get(5).leave();
    cluster.runFor(ofSeconds(30));
    assertThat(cluster.peers()).allMatch(peer -> state(peer, "ranks").path("size").asInt() == 32);
  }
}
