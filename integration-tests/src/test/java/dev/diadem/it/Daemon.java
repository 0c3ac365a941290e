package dev.diadem.it;

import static java.time.Duration.ofSeconds;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.diadem.cli.process.Processes;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpRequest.BodyPublishers;
import java.net.http.HttpResponse;
import java.net.http.HttpResponse.BodyHandlers;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.Consumer;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import tools.jackson.databind.JsonNode;

/** One real process of a test. Its HTTP port follows its UDP port. */
public record Daemon(String name, int port, Process process, Path log) {
  private static final HttpClient CLIENT =
      HttpClient.newBuilder().version(HttpClient.Version.HTTP_1_1).build();

  public String address() {
    return "127.0.0.1:" + port;
  }

  public String api() {
    return "http://127.0.0.1:" + (port + 1);
  }

  private HttpRequest.Builder request(String path) {
    return HttpRequest.newBuilder(URI.create(api() + path)).timeout(ofSeconds(30));
  }

  public HttpResponse<String> send(String method, String path, String body, String... headers) {
    HttpRequest.Builder request = request(path).method(method, BodyPublishers.ofString(body));
    return CLIENT
        .sendAsync(
            (headers.length == 0 ? request : request.headers(headers)).build(),
            BodyHandlers.ofString())
        .join();
  }

  public HttpResponse<String> post(String path, byte[] body) {
    HttpRequest request = request(path).POST(BodyPublishers.ofByteArray(body)).build();
    return CLIENT.sendAsync(request, BodyHandlers.ofString()).join();
  }

  public JsonNode get(String path) {
    HttpResponse<String> response = send("GET", path, "");
    assertThat(response.statusCode()).as(response.body()).isEqualTo(200);
    return Diadem.JSON.readTree(response.body());
  }

  /** The sum of all series of a metric. */
  public double metric(String metric) {
    return metric(send("GET", "/metrics", "").body(), metric);
  }

  public static double metric(String scraped, String metric) {
    List<String> series =
        scraped.lines().filter(line -> line.matches(Pattern.quote(metric) + "[ {].*")).toList();
    assertThat(series).as(metric).isNotEmpty();
    return series.stream()
        .mapToDouble(line -> Double.parseDouble(line.substring(line.lastIndexOf(' '))))
        .sum();
  }

  /** Collects events in the background from now on. */
  public List<JsonNode> watch() {
    var events = new CopyOnWriteArrayList<JsonNode>();
    watch(events::add);
    return events;
  }

  public void watch(Consumer<JsonNode> listener) {
    Stream<String> lines =
        CLIENT.sendAsync(request("/v1/events").build(), BodyHandlers.ofLines()).join().body();
    var reader =
        new Thread(
            () ->
                lines
                    .filter(line -> line.startsWith("data:"))
                    .forEach(line -> listener.accept(Diadem.JSON.readTree(line.substring(5)))));
    reader.setDaemon(true);
    reader.setUncaughtExceptionHandler((thread, endOfProcess) -> {});
    reader.start();
  }

  public String logText() {
    try {
      return Files.readString(log);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /** The time of the last log line with this text. */
  public Instant lastLogged(String text) {
    return Instant.parse(
        logText()
            .lines()
            .filter(line -> line.contains(text))
            .reduce((earlier, later) -> later)
            .orElseThrow()
            .split(" ", 2)[0]);
  }

  /** Runs a command of the checkout against this process. */
  public Diadem.Result command(String... args) {
    ProcessBuilder command = Diadem.command(List.of(args));
    command.environment().put("DIADEM_API", api());
    return Diadem.run(command);
  }

  public void kill() {
    Processes.kill(process);
  }

  public void signal(String signal) {
    assertThat(
            Diadem.run(new ProcessBuilder("sh", "-c", "kill -" + signal + " " + process.pid()))
                .code())
        .isZero();
    if (signal.equals("STOP")) {
      // Until the thread that got the signal is scheduled, the others go on answering.
      await().atMost(ofSeconds(30)).pollDelay(Duration.ZERO).until(this::isStopped);
    }
  }

  /** Without Linux's /proc it cannot tell, and says yes. */
  private boolean isStopped() {
    Path threads = Path.of("/proc", Long.toString(process.pid()), "task");
    if (!Files.isDirectory(threads)) {
      return true;
    }
    try (Stream<Path> each = Files.list(threads)) {
      for (Path thread : each.toList()) {
        if (!Files.readString(thread.resolve("status")).contains("State:\tT")) {
          return false;
        }
      }
      return true;
    } catch (IOException threadHasEnded) {
      return false;
    }
  }

  public int awaitExit() {
    await()
        .atMost(ofSeconds(30))
        .pollInterval(Duration.ofMillis(5))
        .until(() -> !process.isAlive());
    return process.exitValue();
  }
}
