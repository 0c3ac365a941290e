package dev.diadem.internal.runtime.api;

import static dev.diadem.internal.runtime.api.LocalPeers.awaitLegal;
import static java.time.Duration.ofSeconds;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.diadem.BroadcastResult;
import dev.diadem.Event;
import dev.diadem.KeyRange;
import dev.diadem.Lookup;
import dev.diadem.Member;
import dev.diadem.Payload;
import dev.diadem.Peer;
import dev.diadem.PeerBuilder;
import dev.diadem.RangeResult;
import dev.diadem.View;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** What answers say while peers join and restart, on real sockets. */
@Timeout(120)
class PromisesTest {
  @RegisterExtension final LocalPeers peers = new LocalPeers();

  /** Each joiner asks too, from its first instant. */
  @Tag("slow")
  @ParameterizedTest
  @EnumSource
  void whileAThirteenthPeerJoinsNoCompleteAnswerMissesAnOldMember(View view)
      throws InterruptedException {
    var old = new ArrayList<Peer>();
    var heard = ConcurrentHashMap.<String>newKeySet();
    for (int i = 0; i < 12; i++) {
      String name = "old" + Integer.toHexString(i);
      old.add(
          peers.start(
              LocalPeers.builder(name, old.stream().limit(1).toArray(Peer[]::new)).view(view)));
      old.get(i).onMessage("t", message -> heard.add(message.payload().text() + name));
    }
    List<String> names = old.stream().map(peer -> peer.self().name()).toList();
    awaitLegal(old.get(0), 12);
    var ranges = new ArrayList<CompletableFuture<RangeResult>>();
    var broadcasts = new ArrayList<CompletableFuture<BroadcastResult>>();

    for (int join = 0; join < 30; join++) {
      RunningPeer joiner =
          peers.start(LocalPeers.builder(names.get(join % 12) + "-" + join, old.get(0)).view(view));
      for (int call = 0; call < 150; call++) {
        Peer asker = call % 13 == 0 ? joiner : old.get(call % 12);
        ranges.add(asker.range("", null));
        if (call % 10 == 0) {
          broadcasts.add(asker.broadcast("", "t", Payload.of("" + broadcasts.size())));
        }
        // This paces the calls, and waits for nothing.
        Thread.sleep(1);
      }
      Stream.concat(ranges.stream(), broadcasts.stream()).forEach(CompletableFuture::join);
      joiner.ready().join();
      var unused = joiner.leave();
      awaitLegal(old.get(0), 12);
    }

    List<RangeResult> complete =
        ranges.stream().map(CompletableFuture::join).filter(RangeResult::complete).toList();
    assertThat(
            complete.stream()
                .filter(
                    answer ->
                        !answer.members().stream().map(Member::name).toList().containsAll(names))
                .count())
        .as("complete answers that miss an old member")
        .isZero();
    assertThat(complete).hasSizeGreaterThanOrEqualTo(ranges.size() * 99 / 100);
    List<String> owed =
        IntStream.range(0, broadcasts.size())
            .filter(i -> broadcasts.get(i).join().complete())
            .boxed()
            .flatMap(i -> names.stream().map(name -> i + name))
            .toList();
    assertThat(owed).hasSizeGreaterThanOrEqualTo(12 * broadcasts.size() * 99 / 100);
    await().atMost(ofSeconds(10)).until(() -> heard.containsAll(owed));
  }

  @Test
  void aPeerThatHasNotJoinedGivesNoCompleteAnswer() {
    RunningPeer seed = peers.start("seed");
    PeerBuilder builder = LocalPeers.builder("waiting", seed);
    seed.halt();

    assertThat(
            peers
                .start(builder)
                .query("", "ping", Payload.of(""), Duration.ofMillis(300))
                .join()
                .complete())
        .isFalse();
  }

  private static List<Event> record(Peer peer) {
    var events = new CopyOnWriteArrayList<Event>();
    peer.subscribe(events::add);
    return events;
  }

  @Tag("slow")
  @Test
  void aFirstPeerWithNoSeedThatRestartsLeavesItsSuccessorInTheLead() {
    Peer a = peers.start("a");
    String address = a.self().address();
    Peer b = peers.start("b", a);
    awaitLegal(b, 2);

    for (int restart = 0; restart < 2; restart++) {
      a.close();
      awaitLegal(b, 1);
      List<Event> events = record(b);
      a = peers.start(LocalPeers.builder("a").bind(address));
      awaitLegal(b, 2);

      assertThat(a.leader().map(Member::name)).contains("b");
      assertThat(events).noneMatch(Event.Leader.class::isInstance);
    }
  }

  @Test
  void aPeerTriesThePeersThatItRemembersBeforeItOwnsAnything(@TempDir Path folder) {
    Peer first = peers.start(LocalPeers.builder("a").dataDir(folder));
    Peer b = peers.start("b", first);
    awaitLegal(b, 2);
    first.close();
    awaitLegal(b, 1);

    Peer a = peers.start(LocalPeers.builder("a").dataDir(folder));
    Lookup found = a.lookup("b").join();

    assertThat(found.owner().name()).isEqualTo("b");
    a.ready().join();
    assertThat(a.ownedRange()).contains(new KeyRange("a", "b"));
  }

  @Tag("slow")
  @Test
  void aPeerWhoseRememberedPeersAreGoneStartsAlone(@TempDir Path folder) {
    RunningPeer first = peers.start(LocalPeers.builder("a").dataDir(folder));
    RunningPeer b = peers.start("b", first);
    awaitLegal(b, 2);
    first.halt();
    b.halt();

    awaitLegal(peers.start(LocalPeers.builder("a").dataDir(folder)), 1);
  }
}
