package dev.diadem.bench;

import static java.time.Duration.ofSeconds;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.awaitility.Awaitility;

/** What algorithms send at rest, on 32 daemons that each have a network namespace. */
final class AlgorithmTraffic {
  private static final int HOSTS = 32;
  private static final Duration WINDOW = ofSeconds(15);
  private static final List<String> ONE_NEIGHBOR =
      List.of("coloring", "independent-set", "matching");
  private static final List<String> EFFICIENT =
      List.of("heartbeat-leader", "rotating-leader", "accusation-leader");

  /** Where {@code .ci/release-guard} builds it. */
  private static final String RELEASE =
      "../target/releases/46989d7/cli/target/diadem/diadem/bin/diadem";

  private static final Pattern ENDS = Pattern.compile("IP (\\S+) > (\\S+): UDP");

  private final Map<String, Samples> results = new LinkedHashMap<>();

  private AlgorithmTraffic() {}

  static void run() throws IOException {
    if (!Files.exists(Path.of(RELEASE))) {
      throw new IllegalStateException(
          "this needs the release 46989d7; run .ci/release-guard first");
    }
    var traffic = new AlgorithmTraffic();
    for (int run = 0; run < Benchmarks.RUNS; run++) {
      double before = traffic.bytes("The release", RELEASE);
      traffic.note("Bytes over the release's", traffic.bytes("Now", Contender.LAUNCHER) / before);
      traffic.links();
    }
    Samples.header("Measure", "Result");
    traffic.results.forEach(Samples::row);
  }

  private void note(String measure, double value) {
    System.err.println(measure + ": " + Samples.format(value));
    results.computeIfAbsent(measure, unused -> new Samples()).add(value);
  }

  /** Returns once each algorithm is stable at every peer. */
  private static Contender.Diadem start(Lan lan, String launcher, List<String> algorithms)
      throws IOException {
    var diadem = Contender.Diadem.create();
    for (int host = 0; host < HOSTS; host++) {
      var command = new ArrayList<>(diadem.command(host));
      command.set(0, launcher);
      command.remove("--log-level=debug");
      algorithms.forEach(algorithm -> command.add("--algorithm=" + algorithm));
      var unused = lan.start(host, command, line -> {});
    }
    Lan.sh(
        "%s check --peers=%d --wait=5m --api=%s:7471 --token-file=%s"
            .formatted(Contender.LAUNCHER, HOSTS, Lan.address(0), diadem.tokenFile()));
    Awaitility.await()
        .atMost(Duration.ofMinutes(5))
        .pollInterval(ofSeconds(2))
        .until(
            () ->
                algorithms.stream()
                    .flatMap(name -> askAll(diadem, "/v1/algorithms/" + name))
                    .allMatch(answer -> answer.contains("\"stable\":true")));
    return diadem;
  }

  private static Stream<String> askAll(Contender.Diadem diadem, String path) {
    return IntStream.range(0, HOSTS)
        .mapToObj(host -> diadem.call(diadem.request(host, path).build()).join().body());
  }

  private static double steps(Contender.Diadem diadem) {
    return askAll(diadem, "/metrics")
        .flatMap(String::lines)
        .filter(line -> line.startsWith("diadem_algorithm_rounds_total "))
        .mapToDouble(line -> Double.parseDouble(line.substring(line.indexOf(' '))))
        .sum();
  }

  private double bytes(String build, String launcher) throws IOException {
    try (var lan = new Lan(HOSTS)) {
      Contender.Diadem diadem = start(lan, launcher, ONE_NEIGHBOR);
      // The first scrape is slow.
      double unusedWarmUp = steps(diadem);
      double stepsBefore = steps(diadem);
      long began = System.nanoTime();
      Benchmarks.let(ofSeconds(1));
      long before = lan.bytesSent();
      Benchmarks.let(WINDOW);
      double bytes = (double) (lan.bytesSent() - before) / (double) WINDOW.toSeconds() / HOSTS;
      double steps = steps(diadem) - stepsBefore;
      note(build + ": bytes a peer (B/s)", bytes);
      note(
          build + ": steps a second",
          steps * 1e9 / (double) (System.nanoTime() - began) / HOSTS / ONE_NEIGHBOR.size());
      return bytes;
    }
  }

  /** Each datagram of the message schedule has its algorithm's name in it. */
  private void links() throws IOException {
    try (var lan = new Lan(HOSTS)) {
      var unused = start(lan, Contender.LAUNCHER, EFFICIENT);
      String capture =
          lan.run(
              "timeout "
                  + WINDOW.toSeconds()
                  + " tcpdump -i lan -nAlq udp port 7470 || [ $? = 124 ]");
      List<String> packets = List.of(capture.split("(?m)^(?=\\d\\d:\\d\\d:\\d\\d\\.\\d+ IP )", -1));
      for (String election : EFFICIENT) {
        note(
            "Links that " + election + " uses",
            (double)
                packets.stream()
                    .filter(packet -> packet.contains(election))
                    .flatMap(packet -> ENDS.matcher(packet).results().limit(1))
                    .map(MatchResult::group)
                    .distinct()
                    .count());
      }
    }
  }
}
