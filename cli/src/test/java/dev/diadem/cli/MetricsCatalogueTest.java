package dev.diadem.cli;

import static org.assertj.core.api.Assertions.assertThat;

import dev.diadem.bootstrap.BootstrapService;
import dev.diadem.bootstrap.oracle.ServiceCore;
import dev.diadem.internal.identity.Address;
import dev.diadem.internal.metrics.GaugeDefinition;
import dev.diadem.internal.metrics.Meters;
import dev.diadem.simulator.SimPeer;
import dev.diadem.simulator.Simulation;
import java.io.IOException;
import java.net.InetAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Random;
import java.util.SortedSet;
import java.util.TreeSet;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.junit.jupiter.api.Test;

class MetricsCatalogueTest {
  private static final Pattern FAMILY =
      Pattern.compile("(?m)^# HELP (\\S+) (.*)\\n# TYPE \\S+ (\\w+)$");

  /** One row for each metric that a peer or a service really exposes. */
  private static SortedSet<String> exposed() {
    var address = new Address(InetAddress.getLoopbackAddress(), 1);
    SimPeer peer = Simulation.seeded(1).start("a");
    var gauges = new ArrayList<>(GaugeDefinition.ofPeer(peer.core()));
    gauges.addAll(BootstrapService.gauges(new ServiceCore(address, peer, new Random(1))));
    String text = new Meters(peer.core().env(), gauges).scrape();
    var rows = new TreeSet<String>();
    for (Matcher family = FAMILY.matcher(text); family.find(); ) {
      String reasons =
          Pattern.compile(family.group(1) + "\\{reason=\"(\\w+)\"")
              .matcher(text)
              .results()
              .map(match -> "`" + match.group(1) + "`")
              .collect(Collectors.joining(", "));
      if (family.group(1).startsWith("diadem_")) {
        rows.add(
            "| `%s` | %s | %s%s |"
                .formatted(
                    family.group(1),
                    family.group(3),
                    family.group(2),
                    reasons.isEmpty() ? "" : ", by `reason`: " + reasons));
      }
    }
    return rows;
  }

  @Test
  void theDocumentedMetricsAreExactlyThoseExposed() throws IOException {
    Path expected = Files.write(Path.of("target/metrics-rows.md"), exposed());

    assertThat(
            Files.readAllLines(Path.of("../docs/metrics.md")).stream()
                .filter(line -> line.startsWith("| `diadem_")))
        .as("the table in docs/metrics.md; the right rows are in cli/%s", expected)
        .containsExactlyElementsOf(exposed());
  }
}
