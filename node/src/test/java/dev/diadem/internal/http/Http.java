package dev.diadem.internal.http;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.time.Duration.ofSeconds;
import static org.assertj.core.api.Assertions.assertThat;

import dev.diadem.Peer;
import java.io.IOException;
import java.net.InetAddress;
import java.net.Socket;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpRequest.BodyPublishers;
import java.net.http.HttpResponse;
import java.net.http.HttpResponse.BodyHandlers;
import java.util.Iterator;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.json.JsonMapper;

/** A client of one test peer's API. */
record Http(int port) {
  private static final HttpClient CLIENT =
      HttpClient.newBuilder().version(HttpClient.Version.HTTP_1_1).build();

  static Http of(Peer peer) {
    return new Http(peer.self().httpPort());
  }

  static JsonNode json(String text) {
    return new JsonMapper().readTree(text);
  }

  private HttpRequest.Builder request(String path) {
    return HttpRequest.newBuilder(URI.create("http://127.0.0.1:" + port + path))
        .timeout(ofSeconds(20));
  }

  HttpResponse<String> send(String method, String path, byte[] body, String... headers) {
    HttpRequest.Builder request = request(path).method(method, BodyPublishers.ofByteArray(body));
    return CLIENT
        .sendAsync(
            (headers.length == 0 ? request : request.headers(headers)).build(),
            BodyHandlers.ofString())
        .join();
  }

  HttpResponse<String> send(String method, String path) {
    return send(method, path, new byte[0]);
  }

  JsonNode get(String path) {
    HttpResponse<String> response = send("GET", path);
    assertThat(response.statusCode()).as(response.body()).isEqualTo(200);
    return json(response.body());
  }

  Iterator<JsonNode> events() {
    return events("");
  }

  Iterator<JsonNode> events(String query) {
    return CLIENT
        .sendAsync(request("/v1/events" + query).build(), BodyHandlers.ofLines())
        .join()
        .body()
        .filter(line -> line.startsWith("data: "))
        .map(line -> json(line.substring(6)))
        .iterator();
  }

  /** Sends exactly these bytes, and reads until the peer closes the connection. */
  String raw(String request) throws IOException {
    try (var socket = new Socket(InetAddress.getLoopbackAddress(), port)) {
      socket.setSoTimeout(30_000);
      socket.getOutputStream().write(request.getBytes(UTF_8));
      return new String(socket.getInputStream().readAllBytes(), UTF_8);
    }
  }
}
