package dev.diadem.internal.runtime.api;

import static dev.diadem.internal.runtime.api.LocalPeers.awaitLegal;
import static java.time.Duration.ofSeconds;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import dev.diadem.BroadcastResult;
import dev.diadem.DiademException;
import dev.diadem.DiademException.Reason;
import dev.diadem.MemberFilter;
import dev.diadem.Payload;
import dev.diadem.Peer;
import dev.diadem.QueryResult;
import dev.diadem.RangeResult;
import dev.diadem.View;
import dev.diadem.internal.security.ClusterKey;
import dev.diadem.internal.security.FixedKeys;
import dev.diadem.internal.security.KeyRotation;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.function.Function;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.api.io.TempDir;

/** What an application chooses: its executor, its key, its replies, its members and its leader. */
class EmbeddingTest {
  @RegisterExtension final LocalPeers peers = new LocalPeers();

  private static Reason reasonOf(CompletableFuture<?> call) {
    Throwable failure = call.handle((value, thrown) -> thrown).join();
    assertThat(failure).hasCauseInstanceOf(DiademException.class);
    return ((DiademException) failure.getCause()).reason();
  }

  @Test
  void aFilterChoosesByNameAndByTagInEveryCall() {
    Peer a = peers.start(LocalPeers.builder("eu/a").tag("role", "db").tag("disk", "ssd"));
    Peer b = peers.start(LocalPeers.builder("eu/b", a).tag("role", "web"));
    Peer c = peers.start(LocalPeers.builder("us/c", a).tag("role", "db"));
    awaitLegal(a, 3);
    var got = new CopyOnWriteArrayList<String>();
    Stream.of(a, b, c).forEach(peer -> peer.onMessage("t", message -> got.add(peer.self().name())));
    MemberFilter db = MemberFilter.ALL.withTag("role", "db");

    assertThat(b.broadcast(db, "t", Payload.EMPTY).join()).isEqualTo(new BroadcastResult(2, true));
    await().untilAsserted(() -> assertThat(got).containsExactlyInAnyOrder("eu/a", "us/c"));
    assertThat(b.range(db.withPrefix("us/")).join().members()).containsExactly(c.self());
    assertThat(b.range(db.withPrefix("us/").between("a", "f")).join())
        .isEqualTo(new RangeResult(List.of(), true));
    assertThat(b.place("k", 3, db.withTag("disk"))).containsExactly(a.self());
    assertThat(b.place("k", 3, db.named("eu/a"))).containsExactly(a.self());
    assertThat(b.place("k", 3, db.named("eu/"))).isEmpty();
    assertThat(b.query(db, "ping", Payload.EMPTY, ofSeconds(5)).join().replies())
        .extracting(QueryResult.Reply::from)
        .containsExactly("eu/a", "us/c");
    assertThatThrownBy(() -> db.withTag("=db")).hasMessageContaining("'=db' is not KEY");
  }

  @Test
  void anyPeerCanMakeTheLeaderResignUnlessItHasNoEqual() {
    Peer a = peers.start(LocalPeers.builder("a").priority(1));
    Peer c = peers.start("c", a);
    awaitLegal(a, 2);
    assertThat(reasonOf(c.resignLeader())).isEqualTo(Reason.NO_SUCCESSOR);
    assertThat(a.isLeader()).isTrue();
    Peer b = peers.start(LocalPeers.builder("b", a).priority(1));
    awaitLegal(a, 3);

    assertThat(c.resignLeader().join()).isEqualTo(b.self());

    assertThat(Stream.of(a, b, c).map(Peer::isLeader)).containsExactly(false, true, false);
    assertThat(b.resignLeader().join()).isEqualTo(a.self());
  }

  @Test
  void aLonePeerThatNeedsTwoIsReadyAndLegalAndHasNoLeader() {
    Peer a = peers.start(LocalPeers.builder("a").minMembers(2));
    awaitLegal(a, 1);

    assertThat(a.isReady()).isTrue();
    assertThat(a.leader()).isEmpty();
    assertThat(reasonOf(a.resignLeader())).isEqualTo(Reason.NO_SUCCESSOR);
    assertThatThrownBy(() -> LocalPeers.builder("b").minMembers(2).view(View.LOCAL).start())
        .hasMessage("minMembers() needs the member list, so view() must be full");
  }

  @Test
  void aSlowAsynchronousReplyHoldsUpNoOtherAndAFailedOneEndsItsQuery() {
    Peer a = peers.start("a");
    a.ready().join();
    var slow = new CompletableFuture<Payload>();
    a.onQueryAsync(
        "t",
        query ->
            switch (query.payload().text()) {
              case "slow" -> slow;
              case "fail" -> CompletableFuture.failedFuture(new IllegalStateException("expected"));
              default -> CompletableFuture.completedFuture(query.payload());
            });
    Function<String, CompletableFuture<QueryResult>> ask =
        text -> a.query("", "t", Payload.of(text), ofSeconds(60));

    CompletableFuture<QueryResult> first = ask.apply("slow");

    assertThat(ask.apply("quick").join().replies()).hasSize(1);
    assertThat(ask.apply("fail"))
        .succeedsWithin(ofSeconds(30))
        .isEqualTo(new QueryResult(List.of(), false));
    slow.complete(Payload.of("late"));
    assertThat(first.join().replies().get(0).payload().text()).isEqualTo("late");
  }

  @Test
  void aKeyGivenAsAValueWorksBesideItsFileAndRefusesARotation(@TempDir Path folder)
      throws IOException {
    String key = ClusterKey.generate().encoded();
    Peer a =
        peers.start(LocalPeers.builder("a").keyFile(Files.writeString(folder.resolve("key"), key)));
    peers.start(LocalPeers.builder("b", a).key(key + "\n", ClusterKey.generate().encoded()));
    awaitLegal(a, 2);

    var fixed = new FixedKeys(List.of(ClusterKey.parse(key)));
    assertThat(KeyRotation.apply(fixed, "install " + ClusterKey.generate().encoded()))
        .startsWith("refused: its keys are given by its application");
    assertThatThrownBy(() -> LocalPeers.builder("c").key("secret"))
        .hasMessage("key(): a key is 32 bytes in base64, as 'diadem keygen' prints it");
  }

  @Test
  void listenersAndFuturesRunOnTheApplicationsExecutorAndOnOursOnceItIsShutDown() {
    ExecutorService executor = Executors.newSingleThreadExecutor(task -> new Thread(task, "app"));
    Peer a = peers.start(LocalPeers.builder("a").executor(executor));
    a.ready().join();
    var threads = new CopyOnWriteArrayList<String>();
    var attached = new CompletableFuture<Void>();
    a.onMessage(
        "t",
        message -> {
          threads.add(Thread.currentThread().getName());
          attached.join();
        });

    var unused =
        a.send("k", "t", Payload.EMPTY)
            .thenRun(() -> threads.add(Thread.currentThread().getName()));
    attached.complete(null);

    await().untilAsserted(() -> assertThat(threads).containsExactly("app", "app"));
    executor.shutdown();
    assertThat(a.send("k", "t", Payload.EMPTY).join()).isEqualTo(a.self());
    assertThat(threads.get(2)).startsWith("diadem-callback");
  }

  @Test
  void anExecutorThatRunsTasksInPlaceNeverGetsTheProtocolThread() {
    Peer a = peers.start(LocalPeers.builder("a").executor(Runnable::run));
    var thread = new CompletableFuture<String>();

    a.subscribe(event -> thread.complete(Thread.currentThread().getName()));

    assertThat(thread.join()).startsWith("diadem-callback");
  }
}
