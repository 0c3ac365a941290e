package dev.diadem.internal.http;

import static org.assertj.core.api.Assertions.assertThat;

import dev.diadem.Member;
import dev.diadem.Peer;
import dev.diadem.internal.runtime.api.LocalPeers;
import java.net.DatagramSocket;
import java.net.InetAddress;
import java.net.http.HttpResponse;
import java.util.Iterator;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import tools.jackson.databind.JsonNode;

@Timeout(60)
class PeerRoutesTest {
  @RegisterExtension final LocalPeers peers = new LocalPeers();
  private Peer paris;
  private Http http;

  @BeforeEach
  void start() {
    paris = peers.start(LocalPeers.builder("eu/paris").http("127.0.0.1:0").tag("role", "db"));
    http = Http.of(paris);
  }

  private void joinZurich() {
    LocalPeers.awaitLegal(peers.start("eu/zürich", paris), 2);
  }

  @Test
  void answersHaveTheDocumentedShapes() {
    joinZurich();
    assertThat(http.get("/v1/members").at("/members/0"))
        .isEqualTo(
            Http.json(
                """
            {"name": "eu/paris", "address": "%s", "httpPort": %d, "status": "alive", "tags": {"role": "db"}}"""
                    .formatted(paris.self().address(), http.port())));
    assertThat(http.get("/v1/self").path("bits").asString()).matches("[0-9a-f]{16}");
    assertThat(http.get("/v1/neighbors").at("/levels/0"))
        .isEqualTo(Http.json("{\"left\": null, \"right\": \"eu/zürich\"}"));
    assertThat(http.get("/v1/check"))
        .isEqualTo(Http.json("{\"legal\": true, \"peers\": 2, \"violations\":[],\"relayed\":[]}"));
    JsonNode lookup = http.get("/v1/lookup?key=a");
    assertThat(lookup.path("hops").asInt()).isEqualTo(1);
    assertThat(lookup.path("path")).isEqualTo(Http.json("[\"eu/paris\", \"eu/zürich\"]"));
    assertThat(http.send("GET", "/metrics").body())
        .contains(
            "\ndiadem_members 2.0\n", "diadem_datagrams_dropped_total{reason=\"cluster\"} 0.0");
  }

  @Test
  void aScrambledPeerShowsItsOwnNameAndAddress() {
    Peer peer = peers.start(LocalPeers.builder("a").http("127.0.0.1:0").enableChaos());
    Member self = peer.self();

    for (int seed = 0; seed < 30; seed++) {
      String answer = Http.of(peer).send("POST", "/v1/chaos/corrupt?seed=" + seed).body();
      assertThat(Http.json(answer).path("name").asString()).isEqualTo("a");
      assertThat(peer.self()).isEqualTo(self);
    }
  }

  @Test
  void aHealthyPathIsDirectAndOfFullSize() {
    joinZurich();
    JsonNode paths = http.get("/v1/paths").path("paths");
    assertThat(paths.findValuesAsString("peer")).containsExactly("eu/zürich");
    assertThat(paths.at("/0/via").isNull()).isTrue();
    assertThat(paths.at("/0/rttMillis").asDouble()).isPositive();
    assertThat(paths.at("/0/maxDatagram").asInt()).isEqualTo(1200);
  }

  @Test
  void membersAreFilteredByPrefixAndTag() {
    joinZurich();
    assertThat(http.get("/v1/members?prefix=eu/z%C3%BC").findValuesAsString("name"))
        .containsExactly("eu/zürich");
    assertThat(http.get("/v1/members?tag=role%3Ddb").findValuesAsString("name"))
        .containsExactly("eu/paris");
    assertThat(http.get("/v1/members?tag=role%3Dweb").path("members")).isEmpty();
  }

  @Test
  void eventsStartWithASnapshot() {
    Iterator<JsonNode> events = http.events();
    assertThat(events.next().path("members").findValuesAsString("name"))
        .containsExactly("eu/paris");
    joinZurich();
    JsonNode joined =
        Stream.generate(events::next)
            .filter(event -> event.has("member"))
            .findFirst()
            .orElseThrow();
    assertThat(joined.path("type").asString() + " " + joined.at("/member/name").asString())
        .isEqualTo("joined eu/zürich");
  }

  @Test
  void aPeerIsNotReadyWhileItsSeedIsSilent() throws Exception {
    try (var silent = new DatagramSocket(0, InetAddress.getLoopbackAddress())) {
      Http waiting =
          Http.of(
              peers.start(
                  LocalPeers.builder("b")
                      .http("127.0.0.1:0")
                      .seed("127.0.0.1:" + silent.getLocalPort())));
      assertThat(waiting.send("GET", "/healthz").statusCode()).isEqualTo(200);
      assertThat(waiting.send("GET", "/readyz").statusCode()).isEqualTo(503);
      assertThat(http.send("GET", "/readyz").statusCode()).isEqualTo(200);
    }
  }

  @ParameterizedTest
  @CsvSource({
    "GET, /v1/nothing, 404, no such route",
    "DELETE, /v1/members, 405, takes GET",
    "GET, /v1/lookup, 400, 'key'' is missing'",
    "GET, /v1/lookup?key=a&key=b, 400, more than once",
    "GET, /v1/lookup?key=%ff, 400, not UTF-8",
    "GET, /v1/range?timeout=5, 400, is not a duration",
    "POST, /v1/send?key=a&timeout=99ms, 400, 100ms",
    "POST, /v1/broadcast?timeout=11m, 400, 10m",
    "GET, /v1/members?all=maybe, 400, true or false",
    "GET, /v1/members?prefx=eu, 400, 'all, prefix, tag'"
  })
  void mistakesGetAFittingStatusAndTheCause(String method, String path, int status, String cause) {
    HttpResponse<String> response = http.send(method, path);
    assertThat(response.statusCode()).isEqualTo(status);
    assertThat(Http.json(response.body()).path("error").asString()).contains(cause);
  }

  @Test
  void pipelinedRequestsAreAnsweredInOrderAndRawUtf8IsUnderstood() throws Exception {
    joinZurich();
    String answers =
        http.raw(
            "GET /v1/lookup?key=eu/zürich;x HTTP/1.1\r\n\r\nGET /healthz HTTP/1.1\r\nConnection: close\r\n\r\n");
    assertThat(answers)
        .containsSubsequence("\"owner\":{\"name\":\"eu/zürich\"", "{\"status\":\"ok\"}");
  }
}
