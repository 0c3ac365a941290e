package dev.diadem.it;

import static java.time.Duration.ofSeconds;
import static org.assertj.core.api.Assertions.assertThat;

import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpRequest.BodyPublishers;
import java.net.http.HttpResponse;
import java.net.http.HttpResponse.BodyHandlers;
import tools.jackson.databind.JsonNode;

/** A JSON server that a container publishes on loopback. */
record Web(int port, String token) {
  private static final HttpClient CLIENT =
      HttpClient.newBuilder().version(HttpClient.Version.HTTP_1_1).build();

  HttpResponse<String> send(String method, String path) {
    var request =
        HttpRequest.newBuilder(URI.create("http://127.0.0.1:" + port + path))
            .timeout(ofSeconds(15))
            .header("Authorization", "Bearer " + token);
    return CLIENT
        .sendAsync(request.method(method, BodyPublishers.noBody()).build(), BodyHandlers.ofString())
        .join();
  }

  JsonNode call(String method, String path) {
    HttpResponse<String> response = send(method, path);
    assertThat(response.statusCode()).as(response.body()).isEqualTo(200);
    return Diadem.JSON.readTree(response.body());
  }

  JsonNode get(String path) {
    return call("GET", path);
  }
}
