package dev.diadem.it;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.time.Duration.ofSeconds;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import java.io.IOException;
import java.net.URLEncoder;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletionException;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.api.io.TempDir;
import tools.jackson.databind.JsonNode;

class PrometheusIT {
  @RegisterExtension final Daemons daemons = new Daemons();

  @Test
  void theAlertRulesPassTheirTestsAndTheConfigurationIsValid() {
    String promtool = Tools.require("promtool").toString();

    assertThat(Tools.run(List.of(promtool, "test", "rules", "deploy/alerts-test.yml")))
        .contains("SUCCESS");
    assertThat(Tools.run(List.of(promtool, "check", "config", "deploy/prometheus.yml")))
        .contains("12 rules found");
  }

  @Test
  void theMetricsOfAPeerAndOfAServiceFollowTheConventions(@TempDir Path folder) throws IOException {
    String promtool = Tools.require("promtool").toString();
    Daemon service = daemons.start("bootstrap", "bootstrap", Daemons.freePort(), List.of());
    Daemon peer = daemons.legalCluster(1, "--bootstrap", service.address()).get(0);

    for (Daemon daemon : List.of(peer, service)) {
      Path metrics =
          Files.writeString(folder.resolve("metrics"), daemon.send("GET", "/metrics", "").body());
      assertThat(
              Diadem.run(
                  new ProcessBuilder(promtool, "check", "metrics").redirectInput(metrics.toFile())))
          .isEqualTo(new Diadem.Result(0, "", ""));
    }
  }

  @Tag("slow")
  @Test
  void everyQueryOfTheDashboardFindsData(@TempDir Path folder) throws IOException {
    List<Daemon> peers = daemons.legalCluster(2);
    Path config =
        Files.writeString(
            folder.resolve("prometheus.yml"),
            """
            global: {scrape_interval: 1s}
            scrape_configs:
              - job_name: shop
                http_sd_configs: [{url: "%s/v1/prometheus/targets"}]
            """
                .formatted(peers.get(0).api()));
    int port = Daemons.freePort();
    Path log = folder.resolve("log");
    var command =
        new ProcessBuilder(
            Tools.require("prometheus").toString(),
            "--config.file=" + config,
            "--storage.tsdb.path=" + folder.resolve("data"),
            "--web.listen-address=127.0.0.1:" + (port + 1));
    var prometheus =
        new Daemon("prometheus", port, command.redirectError(log.toFile()).start(), log);
    JsonNode dashboard = Diadem.JSON.readTree(Tools.CHECKOUT.resolve("deploy/grafana/diadem.json"));
    try {
      assertThat(dashboard.findValuesAsString("expr")).hasSizeGreaterThan(25);
      for (String expression : dashboard.findValuesAsString("expr")) {
        String query = expression.replace("$job", "shop").replace("$__rate_interval", "1m");
        String path = "/api/v1/query?query=" + URLEncoder.encode(query, UTF_8);
        await()
            .atMost(ofSeconds(60))
            .pollDelay(Duration.ZERO)
            .ignoreExceptionsInstanceOf(CompletionException.class)
            .untilAsserted(
                () ->
                    assertThat(prometheus.get(path).at("/data/result"))
                        .as(query)
                        .isNotEmpty()
                        .noneMatch(series -> series.at("/value/1").asString().equals("NaN")));
      }
      assertThat(dashboard.at("/templating/list/1/query").asString())
          .isEqualTo("label_values(diadem_leader, job)");
      assertThat(prometheus.get("/api/v1/label/job/values?match%5B%5D=diadem_leader").path("data"))
          .extracting(JsonNode::asString)
          .containsExactly("shop");
    } finally {
      prometheus.kill();
    }
  }
}
