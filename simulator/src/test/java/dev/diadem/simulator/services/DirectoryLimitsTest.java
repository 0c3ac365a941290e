package dev.diadem.simulator.services;

import static java.time.Duration.ofSeconds;
import static org.assertj.core.api.Assertions.assertThat;

import com.google.protobuf.ByteString;
import dev.diadem.DiademException.Reason;
import dev.diadem.TopologyType;
import dev.diadem.View;
import dev.diadem.internal.identity.Key;
import dev.diadem.internal.kernel.Count;
import dev.diadem.internal.kernel.Env;
import dev.diadem.internal.kernel.Tuning;
import dev.diadem.internal.services.directory.DirectoryLimits;
import dev.diadem.internal.services.directory.Found;
import dev.diadem.simulator.Pending;
import dev.diadem.simulator.Shape;
import dev.diadem.simulator.SimPeer;
import dev.diadem.simulator.Simulation;
import java.time.Duration;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

class DirectoryLimitsTest {
  private static final String LARGEST = "x".repeat(DirectoryLimits.MAX_VALUE_BYTES);

  private final Sites sites = new Sites(1, TopologyType.SKIP_PLUS, View.FULL, 2);
  private final Simulation cluster = sites.cluster;

  private String keyHeldOutsideTheUs() {
    return IntStream.range(0, 99)
        .mapToObj(i -> "k" + i)
        .filter(key -> sites.in("eu/").contains(sites.holderOf(key, "")))
        .findFirst()
        .orElseThrow();
  }

  private String refusal(Pending<Key> call) {
    Duration began = cluster.now();
    assertThat(call.in(cluster)).isNull();
    assertThat(call.failure().reason()).isEqualTo(Reason.BUSY);
    assertThat(cluster.now().minus(began)).isLessThan(ofSeconds(1));
    return call.failure().getMessage();
  }

  @Test
  @Tag("slow")
  void pastItsLimitAPeerCanStillReplaceAndWithdrawAndANewHolderFetchesItAll() {
    SimPeer publisher = sites.peer("us/0");
    sites.publishMany(publisher, "k", DirectoryLimits.MAX_OWN_ENTRIES);

    assertThat(refusal(Sites.startPublishing(publisher, "more", "")))
        .contains("at most 65536 entries");
    sites.publish(publisher, "k7", "new");
    sites.withdraw(publisher, "k8");
    sites.publish(publisher, "more", "");
    sites.peer("us/1").leave();
    cluster.runFor(ofSeconds(20));

    assertThat(sites.findNearest(publisher, "k7")).containsExactly("new");
    assertThat(cluster.peers().stream().mapToInt(peer -> peer.core().directory.heldEntries()).sum())
        .isEqualTo(2 * DirectoryLimits.MAX_OWN_ENTRIES);
  }

  @Test
  void callsPastTheLimitAreRefusedAndChangeNothing() {
    SimPeer publisher = sites.peer("us/0");
    var calls = Stream.generate(Pending<Key>::new).limit(DirectoryLimits.MAX_CALLS + 1).toList();

    publisher.command(
        core ->
            IntStream.range(0, calls.size())
                .forEach(
                    i -> core.directory.publish(Key.of("k" + i), ByteString.EMPTY, calls.get(i))));

    assertThat(refusal(calls.get(DirectoryLimits.MAX_CALLS))).contains("8192 directory calls");
    calls.subList(0, DirectoryLimits.MAX_CALLS).forEach(sites::succeed);
    assertThat(publisher.core().directory.ownEntries()).isEqualTo(DirectoryLimits.MAX_CALLS);
  }

  @Test
  void aPublisherWithoutMemoryRefuses() {
    SimPeer publisher = sites.peer("us/0");
    publisher.setMemoryLimit(1 << 20);
    int accepted = 0;
    while (Sites.startPublishing(publisher, "k" + accepted, LARGEST).in(cluster) != null) {
      accepted++;
    }

    assertThat(accepted).isBetween(20, 90);
    assertThat(refusal(Sites.startPublishing(publisher, "k" + accepted, LARGEST)))
        .contains("no memory");
    assertThat(sites.find(sites.peer("us/1"), "k0")).containsExactly(LARGEST);
  }

  @Test
  void aRefusalByTheOutermostHolderUndoesTheWriteInEveryPrefix() {
    String key = keyHeldOutsideTheUs();
    SimPeer publisher = sites.peer("us/0");
    sites.publish(publisher, key, "old");
    sites.holderOf(key, "").setMemoryLimit(10_000);

    var calls =
        Stream.of("a", "b")
            .map(end -> Sites.startPublishing(publisher, key, LARGEST.substring(1) + end))
            .toList();

    calls.forEach(
        call ->
            assertThat(refusal(call)).contains(sites.holderOf(key, "").name() + ", which holds"));
    assertThat(sites.findNearest(sites.peer("us/1"), key)).containsExactly("old");
    cluster.runFor(ofSeconds(20));
    assertThat(sites.find(sites.peer("us/1"), key)).containsExactly("old");
  }

  @Test
  void aValueThatIsRefusedNeverTravelsWithAnEarlierWrite() {
    String key = keyHeldOutsideTheUs();
    SimPeer publisher = sites.peer("us/0");
    sites.publish(publisher, key, "old");
    sites.holderOf(key, "us/").setMemoryLimit(10_000);

    Pending<Key> first = Sites.startPublishing(publisher, key, "new");
    Pending<Key> second = Sites.startPublishing(publisher, key, LARGEST);

    sites.succeed(first);
    assertThat(refusal(second)).contains("no memory");
    assertThat(sites.find(sites.peer("eu/rome/0"), key)).containsExactly("new");
  }

  @Test
  void writesOfOneKeyTakeEffectInOrder() {
    SimPeer publisher = sites.peer("us/0");
    var calls =
        IntStream.rangeClosed(0, 50)
            .mapToObj(i -> Sites.startPublishing(publisher, "k", "v" + i))
            .toList();

    calls.forEach(sites::succeed);

    assertThat(sites.find(sites.peer("eu/rome/0"), "k")).containsExactly("v50");
  }

  @Test
  void anEntryExpiresWhileTheApplicationFillsEveryPlace() {
    String key = keyHeldOutsideTheUs();
    SimPeer publisher = sites.peer("us/0");
    SimPeer stalled =
        sites.in("eu/").stream()
            .filter(peer -> !peer.equals(sites.holderOf(key, "")))
            .findFirst()
            .orElseThrow();
    String slow =
        IntStream.range(0, 999)
            .mapToObj(i -> "s" + i)
            .filter(k -> sites.holderOf(k, "").equals(stalled))
            .findFirst()
            .orElseThrow();
    sites.succeed(
        Pending.<Key>ask(
            publisher,
            (core, reply) ->
                core.directory.publish(Key.of(key), ByteString.EMPTY, Env.SECOND / 2, reply)));
    stalled.pause(ofSeconds(2));
    publisher.command(
        core ->
            IntStream.range(0, DirectoryLimits.MAX_CALLS)
                .forEach(i -> core.directory.find(Key.of(slow), new Pending<>())));

    cluster.runFor(ofSeconds(1));

    assertThat(sites.find(sites.peer("us/1"), key)).isEmpty();
  }

  @Test
  void aHolderThatInheritsMoreThanFitsSaysIncompleteUntilItFits() {
    SimPeer publisher = sites.peer("us/0");
    SimPeer heir = sites.peer("us/1");
    IntStream.range(0, 200).forEach(i -> sites.publish(publisher, "k" + i, LARGEST));
    String key =
        IntStream.range(0, 200)
            .mapToObj(i -> "k" + i)
            .filter(k -> sites.holderOf(k, "us/").equals(heir))
            .findFirst()
            .orElseThrow();
    heir.kill();
    cluster.runFor(ofSeconds(5));
    SimPeer again = cluster.start("us/1", publisher);
    again.setMemoryLimit(400_000);
    cluster.stabilize();

    Found found =
        sites.succeed(
            Pending.<Found>ask(
                again, (core, reply) -> core.directory.findNearest(Key.of(key), reply)));

    assertThat(found.complete()).isFalse();
    assertThat(again.warnings()).containsKey(Count.DIRECTORY_TRUNCATIONS);
    again.setMemoryLimit(64 << 20);
    cluster.runFor(ofSeconds(10));
    assertThat(sites.findNearest(again, key)).containsExactly(LARGEST);
  }

  @Test
  @Tag("long")
  void aKeyTakesOnlySoManyPublishersAndAnAnswerThatIsCutSaysSo() {
    var large = Simulation.seeded(1).tuned(Tuning.DEFAULTS.with(draft -> draft.localView = true));
    large.connect(large.startMany(DirectoryLimits.MAX_PUBLISHERS + 1), Shape.TREE).stabilize();
    List<SimPeer> peers = large.peers();
    assertThat(Sites.startFinding(peers.get(0), "k").in(large).complete()).isTrue();
    var calls =
        peers.stream().map(peer -> Sites.startPublishing(peer, "k", "x".repeat(1100))).toList();

    assertThat(calls.stream().filter(call -> call.in(large) == null))
        .singleElement()
        .satisfies(
            call -> assertThat(call.failure()).hasMessageContaining("at most 1024 publishers"));
    Found found = Sites.startFinding(peers.get(0), "k").in(large);
    assertThat(found.complete()).isFalse();
    assertThat(found.entries().size()).isBetween(850, 953);
  }
}
