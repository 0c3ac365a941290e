package dev.diadem.bench;

import static java.time.Duration.ofMillis;
import static java.time.Duration.ofSeconds;

import java.io.IOException;
import java.net.http.HttpRequest.BodyPublishers;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.ForkJoinPool;
import java.util.function.BiConsumer;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.awaitility.Awaitility;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.json.JsonMapper;

/** The directory on 32 daemons, each in a network namespace, called over HTTP. */
final class DirectoryCosts {
  private static final int HOSTS = 32;
  private static final int LANES = 4 * HOSTS;
  private static final int FEW = 10_000;
  private static final int MANY = 100_000;
  private static final int FRESH_KEYS = 10;
  private static final int DEAD_HOST = 11;

  /** Two rounds of checks. */
  private static final Duration IDLE = ofSeconds(16);

  private static final JsonMapper JSON = new JsonMapper();

  /** With two cores, the default would start a thread for each call. */
  private static final Executor CALLER = new ForkJoinPool(1);

  private final Lan lan;
  private final Contender.Diadem diadem;
  private final BiConsumer<String, Double> results;
  private final List<Process> processes = new ArrayList<>();

  private DirectoryCosts(Lan lan, Contender.Diadem diadem, BiConsumer<String, Double> results) {
    this.lan = lan;
    this.diadem = diadem;
    this.results = results;
  }

  static void run() throws IOException {
    var results = new LinkedHashMap<String, Map<String, Samples>>();
    for (int run = 0; run < Benchmarks.RUNS; run++) {
      for (String view : System.getProperty("views", "full,local").split(",", -1)) {
        try (var lan = new Lan(HOSTS)) {
          BiConsumer<String, Double> note =
              (measure, value) -> {
                System.err.println(view + ": " + measure + ": " + Samples.format(value));
                results
                    .computeIfAbsent(measure, unused -> new HashMap<>())
                    .computeIfAbsent(view, unused -> new Samples())
                    .add(value);
              };
          new DirectoryCosts(lan, Contender.Diadem.create(), note).once(view);
        }
      }
    }
    Samples.header("Measure", "Full view", "Local view");
    results.forEach(
        (measure, views) ->
            Samples.row(
                measure,
                views.getOrDefault("full", new Samples()),
                views.getOrDefault("local", new Samples())));
  }

  private void once(String view) {
    for (int host = 0; host < HOSTS; host++) {
      var command = new ArrayList<>(diadem.command(host));
      command.add("--view=" + view);
      command.remove("--log-level=debug");
      processes.add(lan.start(host, command, line -> {}));
    }
    Lan.sh(
        "%s check --peers=%d --wait=3m --api=%s:7471 --token-file=%s"
            .formatted(Contender.LAUNCHER, HOSTS, Lan.address(0), diadem.tokenFile()));
    Benchmarks.let(ofSeconds(10));
    double none = idleBytes();
    results.accept("Idle bytes a peer, with no entries (B/s)", none);
    publishFirst();
    publish(LANES, FEW);
    results.accept("With 10,000 entries, over that", idleBytes() / none);
    if (!Boolean.getBoolean("few")) {
      publish(FEW, MANY);
      results.accept("With 100,000 entries, over that", idleBytes() / none);
    }
    findFreshKeys();
    killAPublisher();
  }

  private double idleBytes() {
    Benchmarks.let(ofSeconds(10));
    long before = lan.bytesSent();
    Benchmarks.let(IDLE);
    return (double) (lan.bytesSent() - before) / (double) IDLE.toSeconds() / HOSTS;
  }

  private CompletableFuture<JsonNode> call(int host, String method, String path) {
    var body =
        method.equals("PUT") ? BodyPublishers.ofString("x".repeat(100)) : BodyPublishers.noBody();
    return diadem
        .call(diadem.request(host, path).method(method, body).build())
        .thenApply(
            response -> {
              if (response.statusCode() != 200) {
                throw new IllegalStateException(method + " " + path + " gave " + response.body());
              }
              return JSON.readTree(response.body());
            });
  }

  /** Every holder claims its region now, in a JVM that has not run that code yet. */
  private void publishFirst() {
    long began = System.nanoTime();
    List<Integer> late =
        IntStream.range(0, LANES)
            .mapToObj(
                number -> put(number).handle((done, failure) -> failure == null ? -1 : number))
            .toList()
            .stream()
            .map(CompletableFuture::join)
            .filter(number -> number >= 0)
            .toList();
    late.forEach(number -> put(number).join());
    results.accept(
        "The first " + LANES + " PUTs, made at once, are all confirmed (s)",
        (double) (System.nanoTime() - began) / 1e9);
    results.accept("Those of them that failed and were made again", (double) late.size());
  }

  private CompletableFuture<JsonNode> put(int number) {
    return call(number % HOSTS, "PUT", "/v1/directory?key=key" + number);
  }

  /** The hosts take turns, with a few calls in flight at each. */
  private void publish(int from, int until) {
    IntStream.range(0, LANES)
        .mapToObj(lane -> publishEach(from + lane, LANES, until))
        .toList()
        .forEach(CompletableFuture::join);
  }

  private CompletableFuture<Boolean> publishEach(int number, int stride, int until) {
    return number >= until
        ? CompletableFuture.completedFuture(true)
        : put(number).thenComposeAsync(done -> publishEach(number + stride, stride, until), CALLER);
  }

  private static boolean hasEntries(JsonNode answer, int count) {
    return answer.path("complete").asBoolean() && answer.path("entries").size() == count;
  }

  private void findFreshKeys() {
    long misses = 0;
    for (int i = 0; i < FRESH_KEYS; i++) {
      String path = "/v1/directory?key=fresh" + i;
      call(i, "PUT", path).join();
      misses +=
          IntStream.range(0, HOSTS).mapToObj(host -> call(host, "GET", path)).toList().stream()
              .filter(answer -> !hasEntries(answer.join(), 1))
              .count();
    }
    results.accept(
        "Of " + FRESH_KEYS * HOSTS + " finds just after a PUT, those that missed it",
        (double) misses);
  }

  /** Its removal is when a neighbour no longer has it. Its keys are spread over all holders. */
  private void killAPublisher() {
    long killed = System.nanoTime();
    processes.get(DEAD_HOST).destroyForcibly();
    Awaitility.await()
        .atMost(ofSeconds(60))
        .pollInterval(ofMillis(50))
        .until(
            () ->
                !call(DEAD_HOST + 1, "GET", "/v1/neighbors")
                    .join()
                    .findValuesAsString("name")
                    .contains(Contender.name(DEAD_HOST)));
    long removed = System.nanoTime();
    var left =
        new HashSet<>(
            IntStream.range(0, 100).mapToObj(i -> "key" + (DEAD_HOST + i * HOSTS)).toList());
    Awaitility.await()
        .atMost(ofSeconds(60))
        .pollInterval(ofMillis(200))
        .until(
            () -> {
              var answers =
                  left.stream()
                      .collect(
                          Collectors.toMap(
                              key -> key, key -> call(0, "GET", "/v1/directory?key=" + key)));
              answers.forEach(
                  (key, answer) ->
                      left.removeIf(other -> other.equals(key) && hasEntries(answer.join(), 0)));
              return left.isEmpty();
            });
    results.accept(
        "From a kill until a neighbour has removed the publisher (s)",
        (double) (removed - killed) / 1e9);
    results.accept(
        "From then until 100 of its keys have complete, empty answers (s)",
        (double) (System.nanoTime() - removed) / 1e9);
  }
}
