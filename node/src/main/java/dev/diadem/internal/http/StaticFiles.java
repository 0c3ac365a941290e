package dev.diadem.internal.http;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;

/**
 * The files of the live page and the OpenAPI description. They hold no data, and ask for nothing
 * outside this peer.
 */
final class StaticFiles {
  private StaticFiles() {}

  static Routes addLivePage(Routes routes) {
    return routes
        .raw("GET /", request -> text("index.html", "text/html"))
        .raw("GET /page.css", request -> text("page.css", "text/css"))
        .raw("GET /page.js", request -> text("page.js", "text/javascript"))
        .raw("GET /directory.js", request -> text("directory.js", "text/javascript"))
        .raw("GET /reachability.js", request -> text("reachability.js", "text/javascript"))
        .raw("GET /graph.js", request -> text("graph.js", "text/javascript"));
  }

  private static Response text(String name, String type) {
    return read(name, type + "; charset=utf-8");
  }

  static Response read(String name, String type) {
    try (InputStream in = requireNonNull(StaticFiles.class.getResourceAsStream(name))) {
      return new Response.Whole(200, type, new String(in.readAllBytes(), UTF_8));
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
