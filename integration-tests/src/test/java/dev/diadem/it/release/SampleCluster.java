package dev.diadem.it.release;

import static java.time.Duration.ofSeconds;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.diadem.it.Daemon;
import dev.diadem.it.Daemons;
import dev.diadem.it.Diadem;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.UUID;
import java.util.concurrent.CompletionException;
import tools.jackson.databind.JsonNode;

/**
 * Real processes of one build, in a state in which each answer has all its fields: a service, the
 * tagged members {@code a} and {@code b} with every algorithm, and one member that has failed.
 */
final class SampleCluster implements AutoCloseable {
  final Daemon service;
  final Daemon a;
  final Daemon b;

  /** All that {@code b} has seen. Its reader also takes the messages that are sent there. */
  final List<JsonNode> events;

  final Path folder;
  private final Daemons daemons;
  private final List<Daemon> started = new ArrayList<>();

  SampleCluster(Daemons daemons, Build build, List<String> algorithms, Path parent)
      throws IOException {
    this.daemons = daemons.from(build.distribution()).inCluster("sample-" + UUID.randomUUID());
    this.folder = Files.createTempDirectory(parent, "cluster");
    String key = build.run("keygen").out();
    for (String file : List.of("service.key", "a.key", "b.key", "c.key")) {
      Files.writeString(folder.resolve(file), key);
    }
    Files.writeString(folder.resolve("new.key"), build.run("keygen").out());
    service =
        daemons.start(
            "bootstrap", "service", Daemons.freePort(), List.of("--key-file", keyOf("service")));
    started.add(service);
    a = peer("a", algorithms);
    awaitLegal(1);
    b = peer("b", algorithms);
    awaitLegal(2);
    events = b.watch();
    Daemon c = peer("c", List.of());
    awaitLegal(3);
    c.kill();
    awaitLegal(2);
    for (String algorithm : algorithms) {
      await()
          .atMost(ofSeconds(60))
          .until(
              () ->
                  a.get("/v1/algorithms/" + algorithm + "?all=true")
                      .findValuesAsString("stable")
                      .equals(List.of("true", "true")));
    }
    await()
        .atMost(ofSeconds(30))
        .until(() -> service.send("GET", "/readyz", "").statusCode() == 200);
  }

  private String keyOf(String name) {
    return folder.resolve(name + ".key").toString();
  }

  private Daemon peer(String name, List<String> algorithms) {
    var flags = new ArrayList<>(List.of("--enable-chaos", "--tag", "role=db"));
    flags.addAll(List.of("--key-file", keyOf(name), "--bootstrap", service.address()));
    flags.addAll(List.of("--log-format", "json", "--failure-timeout", "1m"));
    algorithms.forEach(algorithm -> flags.addAll(List.of("--algorithm", algorithm)));
    started.add(daemons.peer(name, Daemons.freePort(), flags.toArray(String[]::new)));
    return started.get(started.size() - 1);
  }

  void awaitLegal(int peers) {
    await()
        .atMost(ofSeconds(60))
        .ignoreExceptionsInstanceOf(CompletionException.class)
        .untilAsserted(
            () -> {
              JsonNode check = a.get("/v1/check");
              assertThat(check.path("violations")).isEmpty();
              assertThat(check.path("peers").asInt()).isEqualTo(peers);
            });
  }

  /** Fills in the parts of a sample that differ from run to run. */
  String expand(String sample) throws IOException {
    String text =
        sample
            .replace("{b}", b.address())
            .replace("{folder}", folder.toString())
            .replace("{new key}", Files.readString(folder.resolve("new.key")).strip());
    if (text.contains("{spare fingerprint}")) {
      text =
          text.replace("{spare fingerprint}", a.get("/v1/keys").at("/peers/0/keys/1").asString());
    }
    return text;
  }

  List<JsonNode> logOf(Daemon daemon) {
    return daemon.logText().lines().map(Diadem.JSON::readTree).toList();
  }

  @Override
  public void close() {
    started.forEach(Daemon::kill);
  }
}
