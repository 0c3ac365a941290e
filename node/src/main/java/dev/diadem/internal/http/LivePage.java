package dev.diadem.internal.http;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;

/** The static files of the live page. They hold no data, and ask for nothing outside this peer. */
final class LivePage {
  private LivePage() {}

  static Routes add(Routes routes) {
    return routes
        .raw("GET /", request -> file("index.html", "text/html"))
        .raw("GET /page.css", request -> file("page.css", "text/css"))
        .raw("GET /page.js", request -> file("page.js", "text/javascript"))
        .raw("GET /graph.js", request -> file("graph.js", "text/javascript"));
  }

  private static Response file(String name, String type) {
    try (InputStream in = requireNonNull(LivePage.class.getResourceAsStream(name))) {
      return new Response.Whole(
          200, type + "; charset=utf-8", new String(in.readAllBytes(), UTF_8));
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
