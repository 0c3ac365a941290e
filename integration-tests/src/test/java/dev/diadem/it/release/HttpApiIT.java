package dev.diadem.it.release;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static java.time.Duration.ofSeconds;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.diadem.it.Daemon;
import dev.diadem.it.Daemons;
import dev.diadem.it.Diadem;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.net.http.HttpResponse;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.concurrent.CompletableFuture;
import java.util.regex.MatchResult;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.api.io.TempDir;
import tools.jackson.databind.JsonNode;

/**
 * Sends the same requests to real peers of a release and of the checkout. Each route, parameter,
 * status, JSON field, event and metric that the first showed, the second must show too.
 */
@ForEachRelease
class HttpApiIT {
  @RegisterExtension final Daemons daemons = new Daemons();
  @TempDir Path folder;

  private final Build release;

  HttpApiIT(Build release) {
    this.release = release;
  }

  @Test
  void everyRouteFieldEventAndMetricIsStillThere() throws IOException {
    Facts then = observe(release);
    then.assertSeen(
        "GET /v1/members: takes prefix",
        "GET /v1/self: $.range.from is STRING",
        "GET /v1/check while b is frozen: $.violations[].kind is STRING",
        "event failed: $.member.name is STRING",
        "event gap: $.type",
        "violation: duplicate-name",
        "without the token: status 401, application/json",
        "with the token: $.view = local",
        "service metric diadem_bootstrap_leases: gauge",
        "peer metric diadem_datagrams_dropped_total: reason=\"replay\"");

    then.assertAllHoldIn(observe(Build.CURRENT), "what " + release + " has and the checkout lacks");
  }

  private Facts observe(Build build) throws IOException {
    var tour = new Tour(build);
    List<String> algorithms = new CommandLine(release).algorithms();
    try (var cluster = new SampleCluster(daemons, build, algorithms, folder)) {
      tour.parameters(cluster.a, routesOf(build));
      tour.metrics("peer", cluster.a);
      tour.metrics("service", cluster.service);
      for (String name : algorithms) {
        tour.request(cluster.a, "GET /v1/algorithms/" + name + "?all=true");
      }
      for (String sample : Samples.read("requests.txt")) {
        boolean toService = sample.startsWith("service ");
        tour.request(
            toService ? cluster.service : cluster.a,
            sample,
            cluster.expand(sample.replaceFirst("^service ", "")));
      }
      tour.query(cluster);
      tour.gap(cluster.a);
      tour.violations(cluster);
      tour.leave(cluster);
      tour.request(cluster.b, "POST /v1/chaos/corrupt?seed=1");
      cluster.logOf(cluster.a).forEach(line -> tour.facts.addFields("log", line));
    }
    observeRefusals(tour);
    // Not every violation can be provoked at will, so their words are read from the source.
    literals(build, "\"((?:wrong|missing|extra|duplicate)-[a-z]+)\"")
        .forEach(kind -> tour.facts.add("violation", kind));
    assertThat(routesOf(build))
        .as("routes of %s that no line of requests.txt calls with success", build)
        .allMatch(
            route -> tour.served.stream().anyMatch(line -> line.matches(route.replace("*", ".+"))));
    return tour.facts;
  }

  /** A peer with a token, a local view, no chaos and a seed that is not there. */
  private void observeRefusals(Tour tour) throws IOException {
    String token = tour.build.run("keygen").out().strip();
    Path file = Files.writeString(folder.resolve("token"), token);
    String nobody = "127.0.0.1:" + Daemons.freePort();
    Daemon peer =
        daemons.peer(
            "alone",
            Daemons.freePort(),
            "--token-file",
            file.toString(),
            "--view",
            "local",
            "--seed",
            nobody);
    await()
        .atMost(ofSeconds(60))
        .ignoreExceptions()
        .until(() -> peer.send("GET", "/healthz", "").statusCode() == 200);
    String[] bearer = {"Authorization", "Bearer " + token};
    tour.request(peer, "not ready", "GET /readyz");
    tour.request(peer, "without the token", "GET /v1/self");
    tour.request(peer, "with the token", "GET /v1/self", bearer);
    tour.request(peer, "with a local view", "GET /v1/members", bearer);
    tour.request(peer, "with chaos off", "POST /v1/chaos/corrupt", bearer);
    tour.request(peer, "too large", "POST /v1/broadcast " + "x".repeat((1 << 20) + 1), bearer);
    tour.request(peer, "unanswered", "POST /v1/join?address=" + nobody, bearer);
    peer.kill();
  }

  /** Such as {@code GET /v1/algorithms/*}, from the route tables in the source. */
  private static Set<String> routesOf(Build build) throws IOException {
    Set<String> routes = literals(build, "(?m)^[^*\\n]*\"((?:GET|PUT|POST|DELETE) /[^\"?]*)");
    assertThat(routes).contains("GET /healthz", "POST /v1/replies/*");
    return routes;
  }

  private static Set<String> literals(Build build, String regex) throws IOException {
    var found = new TreeSet<String>();
    for (Path file : Build.files(build.root().resolve("node/src/main/java"), ".java")) {
      CommandLine.find(regex, Files.readString(file)).forEach(match -> found.add(match.group(1)));
    }
    return found;
  }

  private static final class Tour {
    final Build build;
    final Facts facts = new Facts();
    final Set<String> served = new TreeSet<>();

    Tour(Build build) {
      this.build = build;
    }

    void request(Daemon to, String request) {
      request(to, request, request);
    }

    /**
     * A request is its method, its path and any body. One that is newer than the build is skipped.
     */
    void request(Daemon to, String subject, String request, String... headers) {
      String[] parts = (request + " ").split(" ", 3);
      HttpResponse<String> response = to.send(parts[0], parts[1], parts[2].strip(), headers);
      if (response.statusCode() != 200
          && response.body().matches("(?s).*(no such route|unknown param).*")) {
        assertThat(build).as("%s: %s", subject, response.body()).isNotEqualTo(Build.CURRENT);
        return;
      }
      if (response.statusCode() == 200) {
        served.add(parts[0] + " " + parts[1].replaceFirst("\\?.*", ""));
      }
      String type = response.headers().firstValue("content-type").orElseThrow();
      facts.add(subject, "status " + response.statusCode() + ", " + type);
      if (type.startsWith("application/json")) {
        facts.addFields(subject, Diadem.JSON.readTree(response.body()));
      }
    }

    /** A route refuses an unknown parameter before it acts, and lists those that it takes. */
    void parameters(Daemon peer, Set<String> routes) {
      for (String route : routes) {
        if (route.contains(" /v1/")) {
          String[] parts = route.replace('*', 'x').split(" ", 2);
          String refusal = peer.send(parts[0], parts[1] + "?unheard-of=1", "").body();
          String known = CommandLine.find("this route takes ([^\"]+)", refusal).get(0).group(1);
          CommandLine.find("\\b(?!none\\b)[\\w-]+", known)
              .forEach(name -> facts.add(route, "takes " + name.group()));
        }
      }
    }

    void metrics(String process, Daemon daemon) {
      String text = daemon.send("GET", "/metrics", "").body();
      for (MatchResult family : CommandLine.find("(?m)^# TYPE (\\S+) (\\w+)", text)) {
        facts.add(process + " metric " + family.group(1), family.group(2));
      }
      for (MatchResult series : CommandLine.find("(?m)^(diadem_\\w+)\\{(.*)}", text)) {
        CommandLine.find("\\w+=\"[^\"]*\"", series.group(2))
            .forEach(label -> facts.add(process + " metric " + series.group(1), label.group()));
      }
    }

    void query(SampleCluster cluster) {
      var asked =
          CompletableFuture.supplyAsync(
              () -> cluster.a.send("POST", "/v1/query?topic=who&prefix=b&timeout=30s", "?"));
      String id = awaitEvent(cluster, "query").path("id").asString();
      request(cluster.b, "POST /v1/replies/*", "POST /v1/replies/" + id + " me");
      assertThat(asked.join().body()).contains("\"complete\":true");
    }

    /** Fills a reader's socket with messages, and then its queue with changes. */
    void gap(Daemon peer) throws IOException {
      try (var socket = new Socket()) {
        socket.setReceiveBufferSize(4096);
        socket.setSoTimeout(30_000);
        socket.connect(new InetSocketAddress(InetAddress.getLoopbackAddress(), peer.port() + 1));
        socket
            .getOutputStream()
            .write("GET /v1/events HTTP/1.1\r\nHost: localhost\r\n\r\n".getBytes(US_ASCII));
        var lines = new BufferedReader(new InputStreamReader(socket.getInputStream(), US_ASCII));
        assertThat(lines.readLine()).contains("200");
        served.add("GET /v1/events");
        for (int i = 0; i < 12; i++) {
          peer.send("POST", "/v1/broadcast?prefix=" + peer.name(), "x".repeat(1 << 20));
        }
        for (int i = 0; i < 4200; i++) {
          peer.send("PUT", "/v1/tags", "{\"role\": \"" + i + "\"}");
        }
        String event =
            lines
                .lines()
                .filter(line -> line.matches("data:(?!.*\"(snapshot|message|updated)\").*"))
                .findFirst()
                .orElseThrow();
        addEvent(Diadem.JSON.readTree(event.substring("data:".length())));
      }
    }

    void violations(SampleCluster cluster) {
      cluster.b.signal("STOP");
      for (String route : List.of("GET /v1/check", "GET /v1/topology")) {
        request(cluster.a, route + " while b is frozen", route);
      }
      cluster.b.signal("CONT");
      cluster.awaitLegal(2);
    }

    void leave(SampleCluster cluster) {
      request(cluster.a, "POST /v1/leave");
      awaitEvent(cluster, "left");
      await()
          .atMost(ofSeconds(30))
          .until(
              () ->
                  cluster.events.stream()
                      .anyMatch(event -> event.at("/leader/name").asString("").equals("b")));
      cluster.events.forEach(this::addEvent);
    }

    private void addEvent(JsonNode event) {
      facts.addFields("event " + event.path("type").asString(), event);
    }

    private static JsonNode awaitEvent(SampleCluster cluster, String type) {
      return await()
          .atMost(ofSeconds(30))
          .until(
              () ->
                  cluster.events.stream()
                      .filter(event -> event.path("type").asString().equals(type))
                      .findFirst(),
              Optional::isPresent)
          .orElseThrow();
    }
  }
}
