package dev.diadem.it.release;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.time.Duration.ofSeconds;
import static java.util.concurrent.CompletableFuture.supplyAsync;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.diadem.it.Daemon;
import dev.diadem.it.Daemons;
import dev.diadem.it.Diadem;
import java.io.IOException;
import java.net.http.HttpResponse;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Base64;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.Executor;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import tools.jackson.databind.JsonNode;

/**
 * Replaces the encrypted peers of a release with the checkout's, one at a time. A new peer gets the
 * old one's config file and data folder but no seed, so only what the release stored leads it back.
 */
@ForEachRelease
class RollingUpgradeIT {
  private static final List<String> NAMES = List.of("a", "b", "c", "d");

  @RegisterExtension final Daemons daemons = new Daemons();
  @TempDir Path folder;

  private final Build release;
  private final Map<Daemon, List<JsonNode>> events = new HashMap<>();
  private int step;

  RollingUpgradeIT(Build release) {
    this.release = release;
  }

  /** Between them, the rows have every topology, link, view and departure protocol. */
  @ParameterizedTest
  @CsvSource({
    "skip-plus, window, full, single",
    "list, window, full, nidec",
    "corona, s2arq, full, sleep",
    "tiara, sdl, local, nidec"
  })
  void oldAndNewPeersAreOneClusterAtEveryStep(
      String topology, String link, String view, String departure) throws IOException {
    String key = release.run("keygen").out();
    for (String name : NAMES) {
      Files.writeString(folder.resolve(name + ".key"), key);
      Files.writeString(
          folder.resolve(name + ".yml"),
          "key-file: %s.key\ndata-dir: %s\nlink: %s\nview: %s\ndeparture: %s\nleave-timeout: %s\nalgorithm: [coloring]\n"
              .formatted(
                  name, name, link, view, departure, departure.equals("sleep") ? "3s" : "8s"));
    }
    daemons.onTopology(topology).from(release.distribution());
    Daemon seed = start("a", Daemons.freePort());
    NAMES.stream()
        .skip(1)
        .forEach(name -> start(name, Daemons.freePort(), "--seed", seed.address()));
    assertOneWorkingCluster();

    daemons.from(Build.CURRENT.distribution());
    // In this order, old and new peers are adjacent in every way.
    for (int position : List.of(1, 3, 0, 2)) {
      Daemon old = daemons.running().get(position);
      stop(old);
      start(old.name(), position == 3 ? Daemons.freePort() : old.port());
      assertOneWorkingCluster();
      assertThat(folder.resolve(old.name() + "/peers.json.unusable")).doesNotExist();
      if (position == 3) {
        rotateTheKeyThrough(daemons.running().get(0));
        rotateTheKeyThrough(daemons.running().get(1));
      }
      if (position == 1) { // A restart on what the checkout has stored.

        Daemon upgraded = daemons.running().get(position);
        stop(upgraded);
        start(upgraded.name(), upgraded.port());
        assertOneWorkingCluster();
      }
    }
  }

  @Test
  void theReleaseAndTheCheckoutUseEachOthersBootstrapService() {
    for (Build build : List.of(release, Build.CURRENT)) {
      daemons.inCluster("service-of-" + build.name()).from(build.distribution());
      Daemon service = daemons.start("bootstrap", "service", Daemons.freePort(), List.of());
      for (String name : NAMES) {
        daemons.from((NAMES.indexOf(name) % 2 == 0 ? release : Build.CURRENT).distribution());
        daemons.peer(name, Daemons.freePort(), "--bootstrap", service.address());
      }
      awaitLegal();
      await().atMost(ofSeconds(30)).until(() -> isReady(service));

      daemons.running().subList(1, 3).forEach(this::stop);

      assertThat(service.send("GET", "/metrics", "").body())
          .containsPattern("diadem_oracle_rulings_total\\{reason=\"yes\"} ([2-9]|\\d\\d)");
      awaitLegal();
      daemons.running().forEach(Daemon::kill);
    }
  }

  private void rotateTheKeyThrough(Daemon peer) {
    String old = peer.get("/v1/keys").at("/peers/0/keys/0").asString();
    String next =
        post(peer, "/v1/keys/install", release.run("keygen").out()).path("fingerprint").asString();
    post(peer, "/v1/keys/use?fingerprint=" + next, "");
    JsonNode keys = post(peer, "/v1/keys/remove?fingerprint=" + old, "");
    assertThat(keys.findValues("keys"))
        .hasSize(NAMES.size())
        .allMatch(held -> held.size() == 1 && held.get(0).asString().equals(next));
  }

  private static boolean isReady(Daemon daemon) {
    return daemon.send("GET", "/readyz", "").statusCode() == 200;
  }

  private Daemon start(String name, int port, String... more) {
    var flags = new ArrayList<>(List.of("--config", folder.resolve(name + ".yml").toString()));
    flags.addAll(List.of(more));
    return daemons.peer(name, port, flags.toArray(String[]::new));
  }

  private void stop(Daemon peer) {
    peer.signal("TERM");
    assertThat(peer.awaitExit()).isZero();
    assertThat(peer.logText()).contains("Left the cluster");
  }

  /** Each peer crawls the overlay and judges it by its own code. */
  private void awaitLegal() {
    List<Daemon> peers = daemons.running();
    await()
        .atMost(ofSeconds(60))
        .ignoreExceptionsInstanceOf(CompletionException.class)
        .untilAsserted(
            () -> {
              for (Daemon peer : peers) {
                JsonNode check = peer.get("/v1/check");
                assertThat(check.path("violations")).as("seen by %s", peer.name()).isEmpty();
                assertThat(check.path("peers").asInt()).isEqualTo(peers.size());
              }
            });
  }

  private void assertOneWorkingCluster() {
    step++;
    List<Daemon> peers = daemons.running();
    assertThat(peers).extracting(Daemon::name).isEqualTo(NAMES);
    peers.forEach(peer -> awaitCall(() -> peer.send("PUT", "/v1/tags", tags())));
    awaitLegal();
    peers.forEach(peer -> events.computeIfAbsent(peer, Daemon::watch));
    assertSendsAndBroadcastsArriveOnce(peers);
    assertBurstsArriveOnce(peers);
    for (Daemon peer : peers) {
      assertThat(post(peer, "/v1/query?topic=ping", "").findValuesAsString("from"))
          .isEqualTo(NAMES);
      assertThat(peer.get("/v1/range").findValuesAsString("step"))
          .containsExactly(NAMES.stream().map(name -> "" + step).toArray(String[]::new));
      assertThat(peer.get("/v1/algorithms/coloring?all=true").path("peers")).hasSize(NAMES.size());
      assertThat(peer.metric("diadem_algorithm_errors_total")).isZero();
    }
    assertDigestsAgree(peers);
  }

  private String tags() {
    return "{\"step\": \"" + step + "\"}";
  }

  private static void awaitCall(Runnable call) {
    await()
        .atMost(ofSeconds(60))
        .ignoreExceptionsInstanceOf(CompletionException.class)
        .untilAsserted(call::run);
  }

  /** The payloads are split over several datagrams. */
  private void assertSendsAndBroadcastsArriveOnce(List<Daemon> peers) {
    String topic = "step-" + step;
    String padding = ".".repeat(3000);
    var expected = new ArrayList<String>();
    for (Daemon from : peers) {
      for (String to : NAMES) {
        for (String address : List.of("key=" + to + "/order", "peer=" + to)) {
          String path = "/v1/send?topic=" + topic + "&" + address;
          assertThat(post(from, path, address + padding).at("/owner/name").asString())
              .isEqualTo(to);
          expected.add(from.name() + " to " + to + ": " + address);
        }
        expected.add(from.name() + " to " + to + ": all");
      }
      JsonNode broadcast = post(from, "/v1/broadcast?topic=" + topic, "all" + padding);
      assertThat(broadcast.path("complete").asBoolean()).isTrue();
      assertThat(broadcast.path("reached").asInt()).isEqualTo(peers.size());
    }
    await()
        .untilAsserted(
            () ->
                assertThat(received(peers, topic, padding))
                    .containsExactlyInAnyOrderElementsOf(expected));
  }

  /** A current peer puts small calls into batches, which a released one does not know. */
  private void assertBurstsArriveOnce(List<Daemon> peers) {
    String topic = "burst-" + step;
    Daemon from = peers.get(1);
    var expected = new ArrayList<String>();
    var answers = new ArrayList<CompletableFuture<JsonNode>>();
    Executor together = task -> new Thread(task).start();
    for (int i = 0; i < 32; i++) {
      String text = "" + i;
      List<String> recipients = i % 4 == 0 ? List.of(NAMES.get(i / 4 % NAMES.size())) : NAMES;
      String path =
          recipients.size() == 1 ? "/v1/send?key=" + recipients.get(0) + "&" : "/v1/broadcast?";
      answers.add(supplyAsync(() -> post(from, path + "topic=" + topic, text), together));
      recipients.forEach(to -> expected.add(from.name() + " to " + to + ": " + text));
    }
    assertThat(answers).allMatch(answer -> answer.join().path("complete").asBoolean(true));
    await()
        .untilAsserted(
            () ->
                assertThat(received(peers, topic, "."))
                    .containsExactlyInAnyOrderElementsOf(expected));
  }

  private List<String> received(List<Daemon> peers, String topic, String padding) {
    var received = new ArrayList<String>();
    for (Daemon peer : peers) {
      for (JsonNode event : events.get(peer)) {
        if (event.path("topic").asString("").equals(topic)) {
          String text =
              new String(Base64.getDecoder().decode(event.path("payload").asString()), UTF_8);
          received.add(
              event.path("from").asString()
                  + " to "
                  + peer.name()
                  + ": "
                  + text.replace(padding, ""));
        }
      }
    }
    return received;
  }

  /**
   * A digest that two releases compute differently would keep them repairing for ever. In this
   * time, each peer checks each of its neighbours.
   */
  private static void assertDigestsAgree(List<Daemon> peers) {
    var mismatches = new HashMap<Daemon, Double>();
    await("no mismatch between neighbours")
        .atMost(ofSeconds(60))
        .during(ofSeconds(NAMES.size()))
        .pollInterval(ofSeconds(1))
        .until(
            () -> {
              Map<Daemon, Double> before = Map.copyOf(mismatches);
              peers.forEach(
                  peer -> mismatches.put(peer, peer.metric("diadem_topology_mismatches_total")));
              return before.isEmpty() || before.equals(mismatches);
            });
  }

  private static JsonNode post(Daemon peer, String path, String body) {
    HttpResponse<String> response = peer.send("POST", path, body);
    assertThat(response.statusCode()).as("%s: %s", path, response.body()).isEqualTo(200);
    return Diadem.JSON.readTree(response.body());
  }
}
