package dev.diadem.it;

import static java.time.Duration.ofSeconds;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import tools.jackson.databind.JsonNode;

class DepartureIT {
  @RegisterExtension final Daemons daemons = new Daemons();

  private Daemon service(int port) {
    return daemons.start("bootstrap", "bootstrap", port, List.of());
  }

  private static void terminate(List<Daemon> leavers) {
    // The handle sends SIGTERM and, unlike the process, leaves its standard input open.
    leavers.forEach(peer -> peer.process().toHandle().destroy());
  }

  @Tag("slow")
  @ParameterizedTest
  @CsvSource({"single, true", "single, false", "nidec, true", "nidec, false"})
  void sixOfTwelveGetSigtermTogetherAndAreSeenToLeave(String policy, boolean withService) {
    var flags = new ArrayList<>(List.of("--departure", policy));
    Daemon service = withService ? service(Daemons.freePort()) : null;
    if (withService) {
      flags.addAll(List.of("--bootstrap", service.address()));
    }
    List<Daemon> peers = daemons.legalCluster(12, flags.toArray(String[]::new));
    List<JsonNode> events = peers.get(4).watch();
    List<Daemon> leavers = Stream.of(0, 1, 2, 6, 9, 11).map(peers::get).toList();

    long start = System.nanoTime();
    terminate(leavers);

    assertThat(leavers)
        .allMatch(peer -> peer.awaitExit() == 0)
        .allMatch(peer -> peer.logText().contains("Left the cluster"));
    System.out.println(
        "6 of 12 under "
            + policy
            + (withService ? " with" : " without")
            + " a service exited in "
            + (System.nanoTime() - start) / 1_000_000
            + " ms");
    daemons.awaitLegal(ofSeconds(30));
    assertThat(events)
        .filteredOn(event -> event.has("member"))
        .hasSize(6)
        .allMatch(event -> event.path("type").asString().equals("left"));
    if (withService) {
      assertThat(service.metric("diadem_oracle_waves_total")).isPositive();
    }
  }

  @Tag("slow")
  @Test
  void overlaysThatShareOnlyAServiceMergeAndItsDeathInMidDepartureDoesNoHarm() {
    int port = Daemons.freePort();
    var firsts = new ArrayList<Daemon>();
    for (String side : List.of("a", "b")) {
      String seed = "127.0.0.1:" + Daemons.freePort();
      for (int i = 0; i < 3; i++) {
        Daemon peer =
            daemons.peer(
                i + side,
                i == 0 ? Integer.parseInt(seed.substring(10)) : Daemons.freePort(),
                "--seed",
                seed,
                "--bootstrap",
                "127.0.0.1:" + port);
        firsts.add(peer);
      }
    }
    Stream.of(0, 3)
        .forEach(
            i ->
                assertThat(
                        Diadem.run(
                                "check",
                                "--wait",
                                "60s",
                                "--peers",
                                "3",
                                "--api",
                                firsts.get(i).api())
                            .code())
                    .isZero());

    Daemon service = service(port);
    daemons.awaitLegal(ofSeconds(60));

    // Frozen, it cannot rule before it is killed, so the leaves are surely still under way.
    service.signal("STOP");
    List<Daemon> leavers = daemons.running().subList(1, 3);
    terminate(leavers);
    await().until(() -> leavers.stream().allMatch(peer -> peer.logText().contains("Leaving")));
    service.kill();
    Daemon restarted = service(port);

    assertThat(leavers).allMatch(peer -> peer.awaitExit() == 0);
    daemons.awaitLegal(ofSeconds(30));
    assertThat(daemons.running()).noneMatch(peer -> peer.logText().contains("Member failed"));
    await()
        .atMost(ofSeconds(30))
        .ignoreExceptions()
        .until(() -> restarted.metric("diadem_bootstrap_leases") == 4);
  }

  @Test
  void joinLeaveADuplicateNameAndASecondSignal() {
    Daemon a = daemons.legalCluster(1).get(0);
    Daemon b = daemons.peer("b", Daemons.freePort());
    assertThat(Diadem.run("check", "--wait", "60s", "--api", b.api()).code()).isZero();

    assertThat(Diadem.run("join", a.address(), "--api", b.api()).out()).contains("p00");
    daemons.awaitLegal(ofSeconds(30));

    Daemon twin = daemons.peer("b", Daemons.freePort(), "--seed", a.address());
    assertThat(twin.awaitExit()).isEqualTo(1);
    assertThat(twin.logText()).contains("in use by an older process at " + b.address());

    assertThat(Diadem.run("leave", "--api", b.api()).out()).isEqualTo("Left\n");
    assertThat(b.awaitExit()).isZero();

    Daemon sleeper =
        daemons.peer(
            "c",
            Daemons.freePort(),
            "--seed",
            a.address(),
            "--departure",
            "sleep",
            "--leave-timeout",
            "1h");
    daemons.awaitLegal(ofSeconds(60));
    sleeper.signal("TERM");
    // Signals that come together count as one.
    await()
        .during(Duration.ofMillis(100))
        .until(() -> sleeper.send("GET", "/readyz", "").body().contains("leaving"));
    sleeper.signal("TERM");
    assertThat(sleeper.awaitExit()).isEqualTo(1);
  }
}
