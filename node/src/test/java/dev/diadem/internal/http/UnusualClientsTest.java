package dev.diadem.internal.http;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.diadem.Payload;
import dev.diadem.Peer;
import dev.diadem.internal.runtime.api.LocalPeers;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.net.InetAddress;
import java.net.Socket;
import java.util.List;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.extension.RegisterExtension;

/** Requests that RFC 9112 allows and that curl does not make. */
@Timeout(60)
class UnusualClientsTest {
  @RegisterExtension final LocalPeers peers = new LocalPeers();
  private Peer peer;
  private Http http;

  @BeforeEach
  void start() {
    peer = peers.start(LocalPeers.builder("a").http("127.0.0.1:0"));
    peer.ready().join();
    http = Http.of(peer);
  }

  private Socket open(String request) throws IOException {
    var socket = new Socket(InetAddress.getLoopbackAddress(), http.port());
    socket.setSoTimeout(30_000);
    socket.getOutputStream().write(request.getBytes(UTF_8));
    return socket;
  }

  private static BufferedReader lines(Socket socket) throws IOException {
    return new BufferedReader(new InputStreamReader(socket.getInputStream(), UTF_8));
  }

  private static List<String> head(BufferedReader in) {
    return in.lines().takeWhile(line -> !line.isEmpty()).toList();
  }

  @Test
  void theLastOfManyParametersCounts() throws IOException {
    try (Socket socket =
        open("GET /v1/events?" + "topic=t&".repeat(400) + "topic=last HTTP/1.1\r\n\r\n")) {
      assertThat(lines(socket).readLine()).contains("200");

      assertThat(peer.send("k", "last", Payload.of("x")).join().name()).isEqualTo("a");
    }
  }

  @Test
  void eventsComeUnchunkedToHttp10AndAskProxiesNotToBuffer() throws IOException {
    try (Socket socket = open("GET /v1/events HTTP/1.0\r\nConnection: keep-alive\r\n\r\n")) {
      BufferedReader in = lines(socket);

      assertThat(head(in))
          .contains("connection: close", "x-accel-buffering: no")
          .noneMatch(line -> line.startsWith("transfer-encoding"));
      assertThat(in.readLine()).startsWith("data: {");
    }
  }

  @Test
  void http10IsToldThatItsConnectionStaysOpen() throws IOException {
    try (Socket socket = open("GET /healthz HTTP/1.0\r\nConnection: keep-alive\r\n\r\n")) {
      assertThat(head(lines(socket))).contains("connection: keep-alive");
    }
  }

  @Test
  void anAbsoluteUrlIsServedAndItsHostOutranksTheHeader() throws IOException {
    String rest = " HTTP/1.1\r\nConnection: close\r\nHost: ";

    assertThat(http.raw("GET http://localhost:1/v1/lookup?key=k" + rest + "other\r\n\r\n"))
        .startsWith("HTTP/1.1 200");
    assertThat(http.raw("GET HTTP://other" + rest + "other\r\n\r\n")).contains("<title>");
    assertThat(http.raw("GET http://other/v1/self" + rest + "localhost\r\n\r\n"))
        .startsWith("HTTP/1.1 403");
  }

  @Test
  void aClientThatHalfClosesGetsEveryAnswerAndThenTheEnd() throws IOException {
    try (Socket socket = open("GET /v1/check HTTP/1.1\r\n\r\n".repeat(3))) {
      socket.shutdownOutput();

      assertThat(new String(socket.getInputStream().readAllBytes(), UTF_8).split("200 OK", -1))
          .hasSize(4);
    }
    try (Socket socket = open("GET /v1/check HTTP/1.1\r\n\r\n")) {
      socket.shutdownOutput();

      assertThat(new String(socket.getInputStream().readAllBytes(), UTF_8)).contains("200 OK");
    }
  }

  @Test
  void halfARequestHasNoEffectWhenItsClientHalfCloses() throws IOException {
    try (Socket socket = open("POST /v1/leave HTTP/1.1\r\nContent-Length: 9\r\n\r\nhalf")) {
      socket.shutdownOutput();

      assertThat(socket.getInputStream().readAllBytes()).isEmpty();
    }
    assertThat(peer.isReady()).isTrue();
  }

  @Test
  void aReaderThatHasClosedTakesNoMoreMessages() throws IOException {
    try (Socket socket = open("GET /v1/events HTTP/1.0\r\n\r\n")) {
      BufferedReader in = lines(socket);
      assertThat(head(in)).isNotEmpty();
      assertThat(in.readLine()).contains("snapshot");
      socket.shutdownOutput();

      await().until(() -> in.readLine() == null);
    }
    assertThat(http.send("POST", "/v1/send?key=k").statusCode()).isEqualTo(409);
  }

  /** A proxy puts its upstream's address in Host, while Origin has the proxy's own. */
  @Test
  void theBrowsersWordThatAPageIsOurOwnCountsBehindAProxy() {
    String[] proxied = {"Origin", "http://localhost:1", "Sec-Fetch-Site", "same-origin"};

    assertThat(http.send("GET", "/v1/self", new byte[0], proxied).statusCode()).isEqualTo(200);
  }
}
