package dev.diadem.internal.http;

import static org.assertj.core.api.Assertions.assertThat;

import dev.diadem.Peer;
import dev.diadem.Subscription;
import dev.diadem.internal.runtime.api.LocalPeers;
import dev.diadem.internal.runtime.api.RunningPeer;
import io.netty.handler.codec.http.DefaultHttpRequest;
import io.netty.handler.codec.http.HttpMethod;
import io.netty.handler.codec.http.HttpVersion;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.api.io.TempDir;

@Timeout(60)
class AuthorizationTest {
  private static final String SECRET = "0123456789abcdef-token";

  @RegisterExtension final LocalPeers peers = new LocalPeers();
  @TempDir Path folder;

  private static String status(Http http, String line, String... headers) throws IOException {
    return http.raw(
            line
                + " HTTP/1.1\r\nConnection: close\r\n"
                + Stream.of(headers).map(header -> header + "\r\n").collect(Collectors.joining())
                + "\r\n")
        .substring(9, 12);
  }

  @Test
  void withATokenOnlyHealthAndMetricsAreOpen() throws IOException {
    Http http =
        Http.of(
            peers.start(
                LocalPeers.builder("a")
                    .http("127.0.0.1:0")
                    .tokenFile(Files.writeString(folder.resolve("token"), SECRET))));

    for (String path : List.of("/healthz", "/readyz", "/metrics")) {
      assertThat(http.send("GET", path).statusCode()).isEqualTo(200);
    }
    for (String path :
        List.of("/v1/members", "/%761/members", "/v1/events", "/healthz/../v1/self")) {
      assertThat(http.send("GET", path).statusCode()).as(path).isEqualTo(401);
    }
    assertThat(
            http.send("POST", "/v1/leave", new byte[0], "Authorization", "Bearer " + SECRET + "x")
                .body())
        .contains("--token-file")
        .doesNotContain(SECRET);
    assertThat(
            http.send("GET", "/v1/self", new byte[0], "Authorization", "Bearer " + SECRET)
                .statusCode())
        .isEqualTo(200);
  }

  @Test
  void beyondLoopbackAndWithoutATokenTheApiIsClosed() {
    var request = new DefaultHttpRequest(HttpVersion.HTTP_1_1, HttpMethod.GET, "/v1/self");

    var authorization = new Authorization(null, new InetSocketAddress(0).getAddress());
    Routes routes = Routes.basic(() -> null, () -> null, () -> "");
    assertThat(authorization.refusal(request, routes)).hasMessageContaining("--token-file");
    assertThat(authorization.refusal(request.setUri("/metrics"), routes)).isNull();
  }

  @Test
  void aPageFromAnotherOriginCannotDriveALoopbackApi() throws IOException {
    Peer peer = peers.start(LocalPeers.builder("a").http("127.0.0.1:0"));
    Http http = Http.of(peer);

    assertThat(status(http, "POST /v1/leave", "Host: 127.0.0.1:1", "Origin: http://127.0.0.1:2"))
        .isEqualTo("403");
    assertThat(status(http, "GET /v1/check", "Host: 127.0.0.1:1", "Sec-Fetch-Site: cross-site"))
        .isEqualTo("403");
    assertThat(
            status(
                http,
                "POST /v1/leave",
                "Host: rebound.example:1",
                "Origin: http://rebound.example:1"))
        .isEqualTo("403");
    assertThat(
            status(
                http,
                "GET /v1/self",
                "Host: localhost:1",
                "Origin: http://localhost:1",
                "Sec-Fetch-Site: same-origin"))
        .isEqualTo("200");
    assertThat(peer.isReady()).isTrue();
  }

  @Test
  void tooManyEventReadersAreRefusedUntilOneGoes() {
    RunningPeer peer = peers.start(LocalPeers.builder("a").http("127.0.0.1:0"));
    List<Subscription> readers =
        Stream.generate(() -> peer.subscribe(event -> {})).limit(64).toList();

    assertThat(Http.of(peer).send("GET", "/v1/events").statusCode()).isEqualTo(429);
    readers.get(0).close();
    assertThat(Http.of(peer).events().next().path("type").asString()).isEqualTo("snapshot");
  }
}
