package dev.diadem.simulator.services;

import static java.time.Duration.ofMillis;
import static java.time.Duration.ofMinutes;
import static java.time.Duration.ofSeconds;
import static org.assertj.core.api.Assertions.assertThat;

import com.google.protobuf.ByteString;
import dev.diadem.TopologyType;
import dev.diadem.View;
import dev.diadem.internal.identity.Address;
import dev.diadem.internal.identity.Key;
import dev.diadem.internal.kernel.Change;
import dev.diadem.internal.kernel.Count;
import dev.diadem.internal.kernel.Delivery;
import dev.diadem.internal.kernel.Env;
import dev.diadem.internal.services.directory.Found;
import dev.diadem.internal.services.hashing.HashRoute;
import dev.diadem.proto.Message;
import dev.diadem.simulator.Faults;
import dev.diadem.simulator.Pending;
import dev.diadem.simulator.SimPeer;
import dev.diadem.simulator.Simulation;
import dev.diadem.simulator.Traffic;
import java.time.Duration;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

@Tag("slow")
@OnEveryTopologyAndView
class DirectoryTest {
  private final View view;
  private final Sites sites;
  private final Simulation cluster;

  DirectoryTest(TopologyType topology, View view) {
    this.view = view;
    sites = new Sites(1, topology, view, 3);
    cluster = sites.cluster;
  }

  /** The ring and the leader send a few messages at rest too. */
  private static boolean servesTheDirectory(Message message) {
    return message.hasDirectory()
        || message.hasHashLookup()
        || message.getFanOutRequest().getMessage().getTopic().equals(Delivery.SURVEY);
  }

  /**
   * Without a member list, the side that keeps its leader learns of a merge by a fan-out from the
   * other.
   */
  private void awaitMerge() {
    assertThat(cluster.runUntilLegal(ofMinutes(1))).isPresent();
    cluster.runFor(ofMillis(view == View.FULL ? 0 : 100));
  }

  private void publishNames(String key, String... names) {
    Stream.of(names).forEach(name -> sites.publish(sites.peer(name), key, name));
  }

  private List<List<String>> watch(SimPeer peer, String key) {
    var answers = new ArrayList<List<String>>();
    peer.listen(
        change -> {
          if (change instanceof Change.DirectoryChanged changed) {
            answers.add(Sites.values(changed.entries()));
          }
        });
    peer.command(core -> core.directory.watch(Key.of(key)));
    return answers;
  }

  private void awaitAnswer(List<List<String>> answers, Duration limit, String... values) {
    cluster.runUntil(
        () -> !answers.isEmpty() && answers.get(answers.size() - 1).equals(List.of(values)), limit);
    assertThat(answers).last().isEqualTo(List.of(values));
  }

  @Test
  void aWriteIsSeenAtOnceFromEveryPeer() {
    cluster.faults(Faults.NONE.withLoss(0.05).withDuplication(0.05));
    SimPeer publisher = sites.peer("eu/rome/1");
    for (SimPeer asker : cluster.peers()) {
      String key = "key of " + asker.name();
      for (String value : List.of("first", "second")) {
        sites.publish(publisher, key, value);
        assertThat(sites.find(asker, key)).containsExactly(value);
      }
      sites.withdraw(publisher, key);
      assertThat(sites.findNearest(asker, key)).isEmpty();
    }
  }

  @Test
  void theNearestComeFirstAndANearestSearchWidensOnlyAsFarAsItMust() {
    publishNames("db", "us/0", "eu/paris/1", "eu/rome/0", "eu/rome/2");
    SimPeer asker = sites.peer("eu/rome/1");

    assertThat(sites.find(asker, "db"))
        .containsExactly("eu/rome/0", "eu/rome/2", "eu/paris/1", "us/0");
    assertThat(sites.findNearest(asker, "db")).containsExactly("eu/rome/0", "eu/rome/2");
    sites.in("eu/rome/").forEach(peer -> sites.withdraw(peer, "db"));
    assertThat(sites.findNearest(asker, "db")).containsExactly("eu/paris/1");
    sites.withdraw(sites.peer("eu/paris/1"), "db");
    assertThat(sites.findNearest(asker, "db")).containsExactly("us/0");
  }

  @Test
  void aNearestSearchSendsNoMessageOutOfASiteThatHasTheEntry() {
    publishNames("db", "us/0", "eu/rome/0");
    cluster.runFor(ofSeconds(2));
    List<Address> inside = sites.in("eu/rome/").stream().map(SimPeer::address).toList();
    var leaked = new ArrayList<Message>();
    cluster
        .network()
        .tap(
            (from, to, datagram) -> {
              if (inside.contains(from) && !inside.contains(to)) {
                leaked.addAll(Traffic.messagesIn(datagram));
              }
            });

    sites
        .in("eu/rome/")
        .forEach(peer -> assertThat(sites.findNearest(peer, "db")).containsExactly("eu/rome/0"));

    assertThat(leaked).noneMatch(DirectoryTest::servesTheDirectory);
  }

  @Test
  void aSiteThatIsCutOffGoesOnAndTheMergeHasTheWritesOfBothSides() {
    publishNames("db", "us/0", "us/1", "eu/rome/0", "eu/rome/1");
    cluster.isolate(sites.in("us/"));
    for (int second = 0; second < 25; second++) {
      assertThat(sites.findNearest(sites.peer("us/2"), "db")).containsExactly("us/0", "us/1");
      cluster.runFor(ofSeconds(1));
    }
    sites.withdraw(sites.peer("us/0"), "db");
    sites.withdraw(sites.peer("eu/rome/0"), "db");
    publishNames("db", "us/2");
    assertThat(sites.find(sites.peer("us/0"), "db")).containsExactly("us/1", "us/2");

    cluster.network().heal();
    awaitMerge();

    cluster
        .peers()
        .forEach(
            peer ->
                assertThat(sites.find(peer, "db"))
                    .containsExactlyInAnyOrder("eu/rome/1", "us/1", "us/2"));
  }

  /** By then it has forgotten the holders, and a search for them waits until ranges are still. */
  @Test
  void aPublisherThatWasPausedForLongIsFoundOnceItIsBack() {
    SimPeer holder = sites.holderOf("db", "");
    SimPeer publisher =
        cluster.peers().stream()
            .filter(
                peer ->
                    !peer.equals(holder)
                        && !peer.core().election.elected().ref().equals(peer.ref()))
            .findFirst()
            .orElseThrow();
    sites.publish(publisher, "db", "here");
    publisher.pause(ofSeconds(70));
    cluster.runFor(ofSeconds(65));
    assertThat(sites.find(holder, "db")).isEmpty();
    cluster.runUntil(() -> !publisher.paused(), ofSeconds(5));

    awaitMerge();

    assertThat(sites.find(holder, "db")).containsExactly("here");
  }

  @Test
  void twoClustersThatNeverMetBringAllTheirEntries() {
    publishNames("db", "us/0");
    SimPeer stranger = cluster.start("af/0");
    cluster.start("af/1", stranger);
    cluster.runFor(ofSeconds(3));
    publishNames("db", "af/1");

    cluster.introduce(stranger, sites.peer("us/2"));
    awaitMerge();

    cluster
        .peers()
        .forEach(
            peer -> assertThat(sites.find(peer, "db")).containsExactlyInAnyOrder("af/1", "us/0"));
  }

  @Test
  void aWatchFollowsWritesExpiriesLeavesAndTheCrashOfTheHolder() {
    SimPeer holder = sites.holderOf("db", "");
    List<SimPeer> others = sites.in("").stream().filter(peer -> !peer.equals(holder)).toList();
    List<List<String>> answers = watch(others.get(1), "db");
    awaitAnswer(answers, ofSeconds(1));

    others
        .get(2)
        .command(
            core ->
                core.directory.publish(
                    Key.of("db"),
                    ByteString.copyFromUtf8("brief"),
                    2 * Env.SECOND,
                    new Pending<>()));
    awaitAnswer(answers, ofSeconds(1), "brief");
    cluster.runFor(ofMillis(900));
    assertThat(answers).hasSize(2);
    awaitAnswer(answers, ofMillis(1500));

    sites.publish(others.get(3), "db", "leaver");
    awaitAnswer(answers, ofMillis(200), "leaver");
    others.get(3).leave();
    awaitAnswer(answers, ofSeconds(1));

    holder.crash();
    sites.publish(others.get(4), "db", "after");
    awaitAnswer(answers, ofSeconds(8), "after");
  }

  @Test
  void watchesAndCallsDoNotHoldUpALeave() {
    SimPeer leaver = sites.peer("us/1");
    IntStream.range(0, 20).forEach(i -> watch(leaver, "k" + i));
    sites.publishMany(leaver, "k", 20);
    leaver.leave();
    cluster.runUntil(() -> leaver.core().env().leaveAnnounced(), ofSeconds(1));
    Pending<Found> late = Sites.startFinding(leaver, "k1");
    Pending.<HashRoute>ask(leaver, (core, reply) -> core.hashRouter.lookup("us/1", 0, reply));

    assertThat(cluster.runUntil(() -> !leaver.running(), ofSeconds(3))).isPresent();
    assertThat(leaver.ending()).isEqualTo(new Change.Left(true));
    assertThat(late.failure()).hasMessageContaining("leaving");
  }

  @Test
  void aPeerThatHasNotJoinedSaysSo() {
    SimPeer lost =
        cluster.start(
            "af/0", cluster.freshAddress(), Simulation.CLUSTER, List.of(cluster.freshAddress()));
    List<Pending<?>> calls =
        List.of(
            Sites.startFinding(lost, "k"),
            Sites.startPublishing(lost, "k", "v"),
            Pending.<HashRoute>ask(lost, (core, reply) -> core.hashRouter.lookup("", 0, reply)));

    for (Pending<?> call : calls) {
      assertThat(call.in(cluster)).isNull();
      assertThat(call.failure()).hasMessageContaining("has not joined");
    }
  }

  @Test
  void aDeadPublishersEntriesGo() {
    SimPeer victim = sites.peer("eu/rome/1");
    SimPeer asker = sites.peer("eu/rome/0");
    sites.publishMany(victim, "k", 30);
    victim.crash();

    assertThat(cluster.runUntilLegal(ofMinutes(1))).isPresent();
    cluster.runFor(ofSeconds(view == View.FULL ? 0 : 12));

    assertThat(cluster.peers()).allMatch(peer -> peer.core().directory.heldEntries() == 0);
    IntStream.range(0, 30).forEach(i -> assertThat(sites.findNearest(asker, "k" + i)).isEmpty());
  }

  @Test
  void answersStayCompleteAndRightThroughARollingRestartOfTheHolders() {
    SimPeer publisher = sites.peer("eu/paris/0");
    sites.publishMany(publisher, "k", 40);
    var finds = new LinkedHashMap<Pending<Found>, String>();
    for (SimPeer old : cluster.peers().subList(1, 9)) {
      old.leave();
      for (int tick = 0; tick < 60; tick++) {
        if (tick == 30) {
          assertThat(old.running()).isFalse();
          cluster.start(
              old.name().toString(),
              old.address(),
              Simulation.CLUSTER,
              List.of(publisher.address()));
        }
        String key = "k" + finds.size() % 40;
        finds.put(Sites.startFinding(publisher, key), key);
        cluster.runFor(ofMillis(70));
      }
    }

    finds.forEach(
        (find, key) -> {
          assertThat(sites.succeed(find).complete()).isTrue();
          assertThat(Sites.values(sites.succeed(find).entries())).containsExactly(key);
        });
  }

  @Test
  void afterAScrambleExactlyThePublishedEntriesAreHeld() {
    sites.publishMany(sites.peer("us/1"), "k", 30);
    publishNames("k0", "eu/rome/2");

    cluster.scrambleAll();
    assertThat(cluster.runUntilLegal(ofMinutes(2))).isPresent();
    cluster.runFor(ofSeconds(40));

    assertThat(cluster.peers().stream().mapToInt(peer -> peer.core().directory.heldEntries()).sum())
        .as("once in each prefix of its publisher")
        .isEqualTo(30 * 2 + 3);
    assertThat(sites.find(sites.peer("us/0"), "k0")).containsExactly("k0", "eu/rome/2");
    IntStream.range(1, 30)
        .forEach(
            i ->
                assertThat(sites.findNearest(sites.peer("us/2"), "k" + i))
                    .containsExactly("k" + i));
  }

  @Test
  void atRestNothingIsFetchedAndOnceEmptyNothingIsSent() {
    sites.publishMany(sites.peer("us/1"), "k", 20);
    cluster.runFor(ofSeconds(10));
    List<Count> work = List.of(Count.DIRECTORY_PAGES, Count.DIRECTORY_CLAIMS);
    List<Long> before = work.stream().map(cluster::total).toList();
    cluster.runFor(ofSeconds(60));
    assertThat(work.stream().map(cluster::total)).isEqualTo(before);

    IntStream.range(0, 20).forEach(i -> sites.withdraw(sites.peer("us/1"), "k" + i));
    cluster.runFor(ofSeconds(2));
    long checks = cluster.total(Count.DIRECTORY_CHECKS);
    var sent = new ArrayList<Message>();
    cluster.network().tap((from, to, datagram) -> sent.addAll(Traffic.messagesIn(datagram)));
    cluster.runFor(ofSeconds(30));
    assertThat(cluster.total(Count.DIRECTORY_CHECKS)).isEqualTo(checks);
    assertThat(sent).isNotEmpty().noneMatch(DirectoryTest::servesTheDirectory);
  }
}
