package dev.diadem.bench;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.net.HttpURLConnection;
import java.net.URI;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import org.jspecify.annotations.Nullable;

/** A client of the first of a cluster of daemons, which also reads every daemon's events. */
final class HttpMember implements CallMember {
  private final ExecutorService threads = Executors.newCachedThreadPool();
  private int readers;

  HttpMember() {
    // So that every call in flight keeps its connection.
    System.setProperty("http.maxConnections", "200");
  }

  /** The daemon as its launcher starts it. */
  static List<String> command(int index, @Nullable Path keyFile) {
    var command =
        new ArrayList<>(
            List.of(
                Contender.LAUNCHER,
                "node",
                "--cluster=bench",
                "--log-level=error",
                "--exit-with-parent",
                "--name=" + Contender.name(index),
                "--bind=127.0.0.1:" + (DiademMember.FIRST_PORT + index),
                "--http=127.0.0.1:" + (DiademMember.FIRST_PORT + index),
                "--seed=127.0.0.1:" + DiademMember.FIRST_PORT));
    if (keyFile != null) {
      command.add("--key-file=" + keyFile);
    }
    return command;
  }

  private static HttpURLConnection open(int index, String path) throws IOException {
    String url = "http://127.0.0.1:" + (DiademMember.FIRST_PORT + index) + path;
    return (HttpURLConnection) URI.create(url).toURL().openConnection();
  }

  private static String answer(HttpURLConnection request) throws IOException {
    try (InputStream in = request.getInputStream()) {
      return new String(in.readAllBytes(), UTF_8);
    }
  }

  @Override
  public boolean isReady() {
    try {
      for (; readers < MEMBERS; readers++) {
        InputStream events = open(readers, "/v1/events").getInputStream();
        var unused = threads.submit(() -> events.transferTo(OutputStream.nullOutputStream()));
      }
      return answer(open(0, "/v1/check")).contains("\"legal\":true,\"peers\":" + MEMBERS);
    } catch (IOException notListeningYet) {
      return false;
    }
  }

  private CompletableFuture<?> post(String path, byte[] payload, String expected) {
    return CompletableFuture.runAsync(
        () -> {
          try {
            HttpURLConnection request = open(0, path);
            request.setDoOutput(true);
            request.getOutputStream().write(payload);
            String answer = answer(request);
            if (!answer.contains(expected)) {
              throw new IOException(answer);
            }
          } catch (IOException e) {
            throw new UncheckedIOException(e);
          }
        },
        threads);
  }

  @Override
  public CompletableFuture<?> send(int to, byte[] payload) {
    return post("/v1/send?key=" + DiademMember.KEYS.get(to), payload, "owner");
  }

  @Override
  public CompletableFuture<?> broadcast(byte[] payload) {
    return post("/v1/broadcast", payload, "\"complete\":true");
  }
}
