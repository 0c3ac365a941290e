package dev.diadem.internal.http;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.time.Duration.ofMillis;
import static java.time.Duration.ofSeconds;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import dev.diadem.DiademException;
import dev.diadem.DiademException.Reason;
import dev.diadem.LeaveResult;
import dev.diadem.Member;
import dev.diadem.Payload;
import dev.diadem.Peer;
import dev.diadem.QueryResult;
import dev.diadem.View;
import dev.diadem.internal.kernel.Count;
import dev.diadem.internal.runtime.api.LocalPeers;
import dev.diadem.internal.runtime.api.RunningPeer;
import java.net.http.HttpResponse;
import java.util.ArrayList;
import java.util.Base64;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.extension.RegisterExtension;
import tools.jackson.databind.JsonNode;

@Timeout(60)
class ApplicationRoutesTest {
  @RegisterExtension final LocalPeers peers = new LocalPeers();
  private Peer a;
  private Peer m;

  @BeforeEach
  void start() {
    a = peers.start(LocalPeers.builder("a").http("127.0.0.1:0"));
    m = peers.start(LocalPeers.builder("m", a).http("127.0.0.1:0"));
    LocalPeers.awaitLegal(a, 2);
  }

  private static JsonNode next(Iterator<JsonNode> events, String type) {
    return Stream.generate(events::next)
        .filter(event -> event.path("type").asString().equals(type))
        .findFirst()
        .orElseThrow();
  }

  @Test
  void aMebibyteReachesAnEventReaderAndOneByteMoreIsRefused() {
    assertThat(Http.of(a).send("POST", "/v1/send?key=z&topic=t").statusCode())
        .as("with no reader")
        .isEqualTo(409);
    assertThat(Http.of(a).send("POST", "/v1/send?peer=z&topic=t").statusCode())
        .as("to no member")
        .isEqualTo(404);
    Iterator<JsonNode> events = Http.of(m).events();
    var payload = new byte[1 << 20];
    new Random(1).nextBytes(payload);
    CompletableFuture<JsonNode> message =
        CompletableFuture.supplyAsync(() -> next(events, "message"));

    HttpResponse<String> sent = Http.of(a).send("POST", "/v1/send?key=z&topic=t", payload);

    assertThat(Http.json(sent.body()).at("/owner/name").asString()).isEqualTo("m");
    assertThat(Base64.getDecoder().decode(message.join().path("payload").asString()))
        .isEqualTo(payload);
    HttpResponse<String> tooLarge =
        Http.of(a).send("POST", "/v1/send?key=z", new byte[(1 << 20) + 1]);
    assertThat(tooLarge.statusCode()).isEqualTo(413);
  }

  @Test
  void aQueryGathersRepliesFromJavaAndFromHttp() {
    a.onQuery("load", query -> Payload.of("java " + query.payload().text()));
    Iterator<JsonNode> events = Http.of(m).events();

    CompletableFuture<QueryResult> result = a.query("", "load", Payload.of("now"), ofSeconds(20));
    String reply = "/v1/replies/" + next(events, "query").path("id").asString();

    assertThat(Http.of(m).send("POST", reply, "http".getBytes(UTF_8)).statusCode()).isEqualTo(200);
    assertThat(result.join())
        .isEqualTo(
            new QueryResult(
                List.of(
                    new QueryResult.Reply("a", Payload.of("java now")),
                    new QueryResult.Reply("m", Payload.of("http"))),
                true));
    assertThat(Http.of(m).send("POST", reply).statusCode()).isEqualTo(404);
    assertThat(Http.json(Http.of(m).send("POST", "/v1/query?topic=ping&prefix=a").body()))
        .isEqualTo(
            Http.json(
                "{\"replies\": [{\"from\": \"a\", \"payload\": \"cG9uZw==\"}], \"complete\": true}"));
  }

  @Test
  void rangesPlacementTagsAndTheLeader() {
    Http http = Http.of(m);
    assertThat(http.send("PUT", "/v1/tags", "{\"role\": \"db\"}".getBytes(UTF_8)).statusCode())
        .isEqualTo(200);
    assertThat(http.send("PUT", "/v1/tags", "{\"role\": 7}".getBytes(UTF_8)).statusCode())
        .isEqualTo(400);

    assertThat(a.rangeWithPrefix("m").join().members())
        .singleElement()
        .extracting(Member::tags)
        .isEqualTo(Map.of("role", "db"));
    assertThat(http.get("/v1/range?from=a&to=m").findValuesAsString("name")).containsExactly("a");
    assertThat(http.send("GET", "/v1/range?from=m&to=a").statusCode()).isEqualTo(400);
    assertThat(http.get("/v1/place?key=k&replicas=5").findValuesAsString("name"))
        .isEqualTo(a.place("k", 2, "").stream().map(Member::name).toList());
    assertThat(http.get("/v1/leader").at("/leader/name").asString()).isEqualTo("a");
  }

  @Test
  void aBlockedListenerMakesSendersPushBack() {
    var release = new CompletableFuture<Void>();
    m.onMessage("slow", message -> release.join());
    var results = new ArrayList<CompletableFuture<Member>>();

    await()
        .pollInterval(ofMillis(20))
        .until(
            () -> {
              results.add(a.sendToPeer("m", "slow", Payload.of(new byte[1 << 20])));
              return results.stream().anyMatch(CompletableFuture::isDone);
            });

    assertThatThrownBy(
            results.stream().filter(CompletableFuture::isDone).findFirst().orElseThrow()::join)
        .cause()
        .isInstanceOfSatisfying(
            DiademException.class, e -> assertThat(e.reason()).isEqualTo(Reason.BUSY));
    release.complete(null);
    assertThat(results.get(0).join().name()).isEqualTo("m");
  }

  @Test
  void withALocalViewWhateverNeedsTheListSaysSo() {
    Peer x = peers.start(LocalPeers.builder("x").view(View.LOCAL).http("127.0.0.1:0"));
    LocalPeers.awaitLegal(
        peers.start(LocalPeers.builder("y", x).view(View.LOCAL).tag("role", "db")), 2);

    for (String path : List.of("/v1/members", "/v1/place?key=k")) {
      assertThat(Http.of(x).send("GET", path).body()).contains("--view local");
    }
    assertThat(Http.of(x).get("/v1/range").findValuesAsString("name")).containsExactly("x", "y");
    await().until(() -> x.neighbors().get(0).tags().equals(Map.of("role", "db")));
  }

  @Test
  void aLeaverFinishesTheMessagesThatItAcceptedEvenIfItsListenerThrows() {
    var gate = new CompletableFuture<Void>();
    var handled = new AtomicInteger();
    m.onMessage(
        "t",
        message -> {
          gate.join();
          handled.incrementAndGet();
          throw new AssertionError("on purpose");
        });
    List<CompletableFuture<Member>> sent =
        Stream.generate(() -> a.send("z", "t", Payload.EMPTY)).limit(3).toList();
    await().until(() -> LocalPeers.total((RunningPeer) m, Count.DELIVERIES) == 3);

    CompletableFuture<LeaveResult> left = m.leave();
    await().during(ofSeconds(2)).until(() -> !left.isDone());
    gate.complete(null);

    assertThat(left.join().oracleAgreed()).isTrue();
    assertThat(sent).allMatch(result -> result.join().name().equals("m"));
    assertThat(handled).hasValue(3);
  }

  @Test
  void aResponderThatThrowsDoesNotSilenceAnotherAndAHeadRequestIsNoReader() {
    var thrown = new CompletableFuture<Payload>();
    m.onQuery(
        "q",
        query -> {
          var unused = thrown.completeOnTimeout(Payload.of("good"), 100, TimeUnit.MILLISECONDS);
          throw new IllegalStateException("on purpose");
        });
    m.onQuery("q", query -> thrown.join());

    assertThat(a.query("m", "q", Payload.EMPTY, ofSeconds(20)).join().replies())
        .containsExactly(new QueryResult.Reply("m", Payload.of("good")));
    assertThat(Http.of(m).send("HEAD", "/v1/events").statusCode()).isEqualTo(405);
  }
}
