package dev.diadem.it;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.api.io.TempDir;

class PrometheusIT {
  @RegisterExtension final Daemons daemons = new Daemons();

  @Test
  void theAlertRulesPassTheirTestsAndTheConfigurationIsValid() {
    String promtool = Tools.require("promtool").toString();

    assertThat(Tools.run(List.of(promtool, "test", "rules", "deploy/alerts-test.yml")))
        .contains("SUCCESS");
    assertThat(Tools.run(List.of(promtool, "check", "config", "deploy/prometheus.yml")))
        .contains("9 rules found");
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
}
