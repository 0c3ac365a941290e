package dev.diadem.it;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.time.Duration.ofMillis;
import static java.time.Duration.ofSeconds;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import java.io.IOException;
import java.net.URLEncoder;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/**
 * The Compose file as a user runs it, watched through a real Prometheus. It needs ports 7471 and
 * 9090.
 */
@Tag("slow")
class ComposeIT {
  private static final Web PROMETHEUS = new Web(9090, "");

  private static String compose(String arguments) {
    String program = Tools.find("docker-compose").isPresent() ? "docker-compose" : "docker compose";
    return Tools.run(
        List.of(
            ("env DIADEM_IMAGE=diadem-test " + program + " --project-name diadem-test " + arguments)
                .split(" ", -1)));
  }

  private static void awaitValue(String query, String expected) {
    await(query)
        .atMost(ofSeconds(90))
        .pollInterval(ofMillis(500))
        .ignoreExceptions()
        .untilAsserted(
            () ->
                assertThat(
                        PROMETHEUS
                            .get("/api/v1/query?query=" + URLEncoder.encode(query, UTF_8))
                            .at("/data/result/0/value/1")
                            .asString("none"))
                    .isEqualTo(expected));
  }

  @Test
  void prometheusFindsEveryPeerAndShowsAFaultAndTheRecovery() throws IOException {
    Tools.requireDocker();
    try {
      compose("up --build --detach --scale peer=4");
      awaitValue("sum(up)", "6");
      awaitValue("min(diadem_members * diadem_overlay_legal)", "5");
      awaitValue("sum(diadem_bootstrap_leases)", "5");
      String token = compose("exec -T front cat /secrets/token").strip();
      assertThat(new Web(7471, "wrong").send("GET", "/v1/members").statusCode()).isEqualTo(401);
      assertThat(new Web(7471, token).get("/v1/prometheus/targets")).hasSize(5);
      assertThat(compose("exec -T front diadem check --wait 30s --peers 5")).contains("Legal");
      assertThat(compose("exec -T front id -u").strip()).isEqualTo("10001");
      String peer = compose("ps -q peer").lines().findFirst().orElseThrow();
      await()
          .atMost(ofSeconds(30))
          .until(
              () ->
                  Tools.run(List.of("docker", "inspect", "--format={{.State.Health.Status}}", peer))
                      .strip()
                      .equals("healthy"));

      Tools.run(List.of("docker", "pause", peer));
      awaitValue("max(diadem_members)", "4");
      awaitValue("sum(diadem_liveness_failures_total) > bool 0", "1");
      Tools.run(List.of("docker", "unpause", peer));

      awaitValue("sum(diadem_members * diadem_overlay_legal)", "25");
      awaitValue("sum(diadem_leader)", "1");
      awaitValue("max(diadem_overlay_last_repair_seconds) > bool 0", "1");
      compose("up --detach --scale peer=2");
      assertThat(compose("exec -T front cat /secrets/token").strip()).isEqualTo(token);
      awaitValue("max(diadem_members)", "3");
    } finally {
      Files.writeString(
          Files.createDirectories(Path.of("target/logs")).resolve("compose.log"),
          compose("logs --no-color"));
      compose("down --volumes --timeout 1");
    }
  }
}
