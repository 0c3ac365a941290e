package dev.diadem.it;

import static java.time.Duration.ofMillis;
import static java.time.Duration.ofSeconds;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.diadem.bench.Lan;
import dev.diadem.bench.LanPeer;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import tools.jackson.databind.JsonNode;

/** The directory on real processes. */
@Tag("slow")
class DirectoryIT {
  private static final List<String> NAMES =
      List.of("eu/paris/1", "eu/paris/2", "eu/rome/1", "eu/rome/2", "us/1", "us/2", "us/3");
  private static final int FIRST_IN_US = 4;
  private static final int FINDS = 100;

  @RegisterExtension final Hosts hosts = new Hosts();
  @RegisterExtension final Daemons daemons = new Daemons();

  private static List<String> publishers(LanPeer asker, String query) {
    JsonNode answer = asker.get("/v1/directory?" + query);
    assertThat(answer.path("complete").asBoolean()).as("%s", answer).isTrue();
    return answer.findValuesAsString("name");
  }

  /** Summed over the peers that are not in the last site. */
  private static double outside(Lan lan, String metric) {
    return IntStream.range(0, FIRST_IN_US)
        .mapToDouble(
            host ->
                Daemon.metric(
                    lan.run(host, "curl -s --noproxy 127.0.0.1 127.0.0.1:7471/metrics"), metric))
        .sum();
  }

  @ParameterizedTest
  @ValueSource(strings = {"full", "local"})
  void aSiteKeepsItsSearchesToItselfAndGoesOnWhenItIsCutOff(String view) throws IOException {
    Lan lan = hosts.make(NAMES.size());
    List<LanPeer> peers =
        IntStream.range(0, NAMES.size())
            .mapToObj(
                host ->
                    new LanPeer(
                        lan,
                        host,
                        NAMES.get(host),
                        List.of(
                            "--bind", Lan.address(host), "--seed", Lan.address(0), "--view", view)))
            .toList();
    peers.get(0).awaitLegal(NAMES.size(), Duration.ofMinutes(2));
    IntStream.of(0, 2, 4).forEach(host -> peers.get(host).command("directory put db here"));
    LanPeer asker = peers.get(6);
    assertThat(publishers(asker, "key=db")).containsExactly("us/1", "eu/paris/1", "eu/rome/1");

    demandThatSearchesStayInside(lan, peers);

    lan.cutOff(IntStream.range(FIRST_IN_US, NAMES.size()));
    await()
        .atMost(ofSeconds(60))
        .until(
            () -> {
              assertThat(asker.get("/v1/directory?key=db&nearest=true").findValuesAsString("name"))
                  .containsExactly("us/1");
              return asker.get("/v1/check").path("peers").asInt() == 3;
            });
    peers.get(5).command("directory put db new");
    assertThat(publishers(asker, "key=db&nearest=true")).containsExactly("us/1", "us/2");
    await()
        .atMost(ofSeconds(40))
        .untilAsserted(
            () -> assertThat(publishers(asker, "key=db")).containsExactly("us/1", "us/2"));

    lan.reconnect(IntStream.range(FIRST_IN_US, NAMES.size()));
    peers.get(0).awaitLegal(NAMES.size(), Duration.ofMinutes(1));
    peers.forEach(
        peer ->
            assertThat(publishers(peer, "key=db"))
                .containsExactlyInAnyOrder("eu/paris/1", "eu/rome/1", "us/1", "us/2"));
  }

  /**
   * Heartbeats cross all the time. A datagram with this key or value is larger than any of them.
   */
  private static void demandThatSearchesStayInside(Lan lan, List<LanPeer> peers) {
    String key = "k".repeat(500);
    Stream.of(0, FIRST_IN_US)
        .forEach(host -> peers.get(host).command("directory put " + key + " " + key));
    lan.run(
        6,
        "nft 'add table ip watch; add chain ip watch out { type filter hook output priority 0; }; add rule ip watch out ip daddr %s-%s ip length gt 500 counter'"
            .formatted(Lan.address(0), Lan.address(FIRST_IN_US - 1)));
    double requests = outside(lan, "diadem_directory_requests_total");

    String answers =
        lan.run(
            6,
            "curl -s --noproxy 127.0.0.1"
                + " '127.0.0.1:7471/v1/directory?key=%s&nearest=true'"
                    .formatted(key)
                    .repeat(FINDS));

    assertThat(answers.split("us/1", -1)).hasSize(FINDS + 1);
    assertThat(outside(lan, "diadem_directory_requests_total")).isEqualTo(requests);
    assertThat(lan.run(6, "nft list table ip watch")).contains("packets 0 ");
    publishers(peers.get(6), "key=" + "m".repeat(500) + "&nearest=true");
    assertThat(lan.run(6, "nft list table ip watch"))
        .as("for a key that the site lacks, whose holder is outside")
        .doesNotContain("packets 0 ");
  }

  @Test
  void answersAreCompleteThroughARollingRestartAndExactAfterAScramble() {
    List<Daemon> peers = daemons.legalCluster(5, "--enable-chaos");
    Daemon publisher = peers.get(0);
    IntStream.range(0, 50)
        .forEach(
            i ->
                assertThat(publisher.send("PUT", "/v1/directory?key=k" + i, "v").statusCode())
                    .isEqualTo(200));
    var restarts =
        CompletableFuture.runAsync(
            () -> {
              for (Daemon old : peers.subList(1, 5)) {
                old.signal(peers.indexOf(old) == 2 ? "KILL" : "TERM");
                old.awaitExit();
                daemons.peer(
                    old.name(), old.port(), "--enable-chaos", "--seed", publisher.address());
                daemons.awaitLegal(ofSeconds(60));
              }
            },
            task -> new Thread(task).start());
    var answers = new ArrayList<JsonNode>();

    await()
        .atMost(Duration.ofMinutes(3))
        .pollInterval(ofMillis(10))
        .until(
            () ->
                answers.add(publisher.get("/v1/directory?key=k" + answers.size() % 50))
                    && restarts.isDone());

    restarts.join();
    List<JsonNode> complete =
        answers.stream().filter(answer -> answer.path("complete").asBoolean()).toList();
    System.out.printf(
        "Rolling restart: %d of %d answers were complete%n", complete.size(), answers.size());
    assertThat(complete.size())
        .isGreaterThan(50)
        .isGreaterThanOrEqualTo((int) Math.ceil(0.95 * answers.size()));
    assertThat(complete)
        .allMatch(answer -> answer.findValuesAsString("name").equals(List.of("p00")));

    assertThat(publisher.command("chaos", "corrupt", "--all").code()).isZero();
    daemons.awaitLegal(ofSeconds(60));
    Daemon asker = daemons.running().get(3);
    await()
        .atMost(ofSeconds(60))
        .untilAsserted(
            () -> {
              assertThat(
                      daemons.running().stream()
                          .mapToDouble(peer -> peer.metric("diadem_directory_held_entries"))
                          .sum())
                  .isEqualTo(50);
              IntStream.range(0, 50)
                  .forEach(
                      i ->
                          assertThat(
                                  asker.get("/v1/directory?key=k" + i).findValuesAsString("value"))
                              .containsExactly("dg=="));
            });
    assertThat(asker.command("directory", "get", "k1").out()).containsPattern("p00 +\\S+ +v");
    assertThat(publisher.command("directory", "delete", "k1").out()).contains("Withdrew k1");
    assertThat(asker.command("directory", "get", "k1", "--nearest").out()).doesNotContain("p00");
  }
}
