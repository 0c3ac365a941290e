package dev.diadem.internal.http;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import dev.diadem.DiademException;
import dev.diadem.Directory;
import dev.diadem.DirectoryResult;
import dev.diadem.Payload;
import dev.diadem.Peer;
import dev.diadem.Subscription;
import dev.diadem.internal.runtime.api.LocalPeers;
import dev.diadem.internal.runtime.api.RunningPeer;
import java.util.Base64;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import tools.jackson.databind.JsonNode;

/** The directory and lookup by hash, in Java and over HTTP, on real sockets. */
class DirectoryApiTest {
  @RegisterExtension final LocalPeers peers = new LocalPeers();
  private RunningPeer paris;
  private RunningPeer ohio;

  @BeforeEach
  void start() {
    paris = peers.start(LocalPeers.builder("eu/paris").http("127.0.0.1:0").tag("role", "db"));
    ohio = peers.start(LocalPeers.builder("us/ohio", paris).http("127.0.0.1:0"));
    ohio.ready().join();
  }

  private static List<String> values(DirectoryResult result) {
    return result.entries().stream().map(entry -> entry.value().text()).toList();
  }

  @Test
  void anyBytesArePublishedFoundAndWithdrawnOverHttp() {
    byte[] value = new byte[Directory.MAX_VALUE_BYTES];
    new Random(1).nextBytes(value);
    String route = "/v1/directory?key=%C3%A9%20%0A%2F";

    assertThat(Http.of(paris).send("PUT", route, value).statusCode()).isEqualTo(200);
    assertThat(Http.of(ohio).send("PUT", route + "&ttl=31536000s").statusCode()).isEqualTo(200);

    JsonNode all = Http.of(ohio).get(route);
    assertThat(all.path("complete").asBoolean()).isTrue();
    assertThat(all.findValuesAsString("name")).containsExactly("us/ohio", "eu/paris");
    assertThat(all.findValuesAsString("value"))
        .containsExactly("", Base64.getEncoder().encodeToString(value));
    assertThat(all.at("/entries/1/publisher/tags/role").asString()).isEqualTo("db");
    assertThat(Http.of(ohio).get(route + "&nearest=true").findValuesAsString("name"))
        .containsExactly("us/ohio");
    assertThat(Http.of(ohio).send("DELETE", route).statusCode()).isEqualTo(200);
    assertThat(ohio.directory().findNearest("é \n/").join().entries())
        .singleElement()
        .satisfies(entry -> assertThat(entry.value()).isEqualTo(Payload.of(value)));
  }

  @Test
  void badInputIsNamedAndChangesNothing() {
    paris.directory().publish("k", Payload.of("kept")).join();
    Map.of(
            "PUT /v1/directory",
            "'key' is missing",
            "PUT /v1/directory?key=",
            "not empty",
            "PUT /v1/directory?key=k&ttl=soon",
            "not a duration",
            "PUT /v1/directory?key=k&ttl=0s",
            "between 100ms and a year",
            "GET /v1/events?directory=" + "k".repeat(513),
            "at most 512 bytes",
            "GET /v1/directory?key=k&nearest=maybe",
            "true or false",
            "GET /v1/lookup?key=k&by=luck",
            "name or hash",
            "GET /v1/lookup?key=k&prefix=eu/",
            "needs by=hash",
            "POST /v1/send?peer=us/ohio&by=hash",
            "needs 'key'")
        .forEach(
            (request, why) -> {
              var response =
                  Http.of(paris).send(request.split(" ", 2)[0], request.split(" ", 2)[1]);
              assertThat(response.statusCode()).as(request).isEqualTo(400);
              assertThat(response.body()).contains(why);
            });

    assertThat(Http.of(paris).send("PUT", "/v1/directory?key=k", new byte[4097]).statusCode())
        .isEqualTo(413);
    assertThatThrownBy(() -> paris.directory().publish("k", Payload.of(new byte[4097])))
        .isInstanceOf(IllegalArgumentException.class)
        .hasMessageContaining("at most 4096 bytes");
    assertThat(values(ohio.directory().find("k").join())).containsExactly("kept");
  }

  @Test
  void aStreamHasTheAnswerAtFirstAndOnEachChangeAndTakesNoMessages() {
    Iterator<JsonNode> events = Http.of(paris).events("?directory=db");
    Supplier<List<String>> next =
        () -> {
          JsonNode event = events.next();
          while (!event.path("type").asString().equals("directory")) {
            event = events.next();
          }
          assertThat(event.path("key").asString()).isEqualTo("db");
          return event.findValuesAsString("name");
        };

    assertThat(next.get()).isEmpty();
    ohio.directory().publish("db", Payload.EMPTY).join();
    assertThat(next.get()).containsExactly("us/ohio");
    Http.of(ohio).send("PUT", "/v1/directory?key=db&ttl=100ms");
    assertThat(next.get()).isEmpty();
    assertThatThrownBy(ohio.sendToPeer("eu/paris", "", Payload.EMPTY)::join)
        .hasMessageContaining("no listener");
  }

  @Test
  void aSlowListenerGetsTheLatestAnswerAndALateOneStartsWithIt() throws InterruptedException {
    var slow = new LinkedBlockingQueue<List<String>>();
    var gate = new CompletableFuture<Boolean>();
    var fast = new CopyOnWriteArrayList<List<String>>();
    paris
        .directory()
        .watch(
            "db",
            result -> {
              slow.add(values(result));
              gate.join();
            });
    assertThat(slow.take()).isEmpty();
    Subscription second = paris.directory().watch("db", result -> fast.add(values(result)));

    for (String value : List.of("a", "b", "c")) {
      ohio.directory().publish("db", Payload.of(value)).join();
      await().until(() -> fast.contains(List.of(value)));
    }
    second.close();
    gate.complete(true);

    assertThat(slow.take()).containsExactly("c");
    ohio.close();
    assertThat(slow.take()).isEmpty();
    assertThat(fast).containsExactly(List.of(), List.of("a"), List.of("b"), List.of("c"));
  }

  @Test
  void watchesAreLimitedAndAClosedOneFreesItsPlace() {
    var answered = new AtomicInteger();
    List<Subscription> watches =
        IntStream.range(0, 1024)
            .mapToObj(i -> paris.directory().watch("k" + i, result -> answered.incrementAndGet()))
            .toList();

    assertThatThrownBy(() -> paris.directory().watch("more", result -> {}))
        .hasMessageContaining("at most 1024");
    assertThat(Http.of(paris).send("GET", "/v1/events?directory=more").statusCode()).isEqualTo(429);
    await().until(() -> answered.get() == 1024);
    watches.get(0).close();
    watches.get(0).close();
    paris.directory().watch("more", result -> answered.incrementAndGet());
    await().until(() -> answered.get() == 1025);
    assertThatThrownBy(() -> paris.directory().watch("most", result -> {}))
        .isInstanceOf(DiademException.class);
  }

  @Test
  void aSendByHashGoesWhereTheLookupSays() {
    var got = new ConcurrentHashMap<String, String>();
    for (Peer peer : List.of(paris, ohio)) {
      peer.onMessage("t", message -> got.put(message.payload().text(), peer.self().name()));
    }
    LocalPeers.awaitLegal(paris, 2);

    for (int i = 0; i < 20; i++) {
      Http.of(ohio).send("POST", "/v1/send?by=hash&topic=t&key=k" + i, ("k" + i).getBytes(UTF_8));
      assertThat(got).containsEntry("k" + i, paris.lookupByHash("k" + i, "").join().owner().name());
      assertThat(
              Http.of(paris)
                  .get("/v1/lookup?by=hash&prefix=us&key=k" + i)
                  .at("/owner/name")
                  .asString())
          .isEqualTo("us/ohio");
    }

    assertThat(got.values()).contains("eu/paris", "us/ohio");
    assertThat(Http.of(paris).send("GET", "/v1/lookup?by=hash&prefix=af&key=k").statusCode())
        .isEqualTo(404);
  }
}
