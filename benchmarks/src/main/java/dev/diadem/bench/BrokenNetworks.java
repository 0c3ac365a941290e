package dev.diadem.bench;

import static java.time.Duration.ofSeconds;

import dev.diadem.cli.process.Processes;
import dev.diadem.simulator.CutPairs;
import dev.diadem.simulator.Referee;
import dev.diadem.simulator.ServiceCheck;
import dev.diadem.simulator.Simulation;
import java.time.Duration;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Consumer;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.awaitility.Awaitility;
import tools.jackson.databind.json.JsonMapper;

/** Cut pairs beside Serf, relayed calls, and long or narrow paths beside TCP. */
final class BrokenNetworks {
  private static final Duration SETTLE = ofSeconds(30);
  private static final int SIMULATED_PEERS = 200;

  private final Map<String, Samples> results = new LinkedHashMap<>();

  private BrokenNetworks() {}

  static void run() {
    Lan.sh(
        "command -v serf && command -v curl || { echo 'install the packages serf and curl'; exit 1; }");
    var bench = new BrokenNetworks();
    for (int run = 1; run <= Benchmarks.RUNS; run++) {
      bench.cutPairsOfSerf(run);
      bench.cutPairs(run);
      bench.simulatedCutPairs(run);
      bench.relay();
      bench.transfer("300 ms, 1% loss", lan -> lan.delay(1, 150, 150, 1));
      bench.transfer("10 Mbit/s", lan -> lan.limitRate(0, 10));
      bench.tagBesideTransfer();
    }
    Samples.header("Measure", "Result");
    bench.results.forEach(Samples::row);
  }

  private void note(String measure, double value) {
    results.computeIfAbsent(measure, unused -> new Samples()).add(value);
    System.err.println(measure + ": " + Samples.format(value));
  }

  private void cutPairsOfSerf(long seed) {
    var serf = new Contender.Serf();
    try (var lan = new Lan(CutScenario.HOSTS)) {
      var sightings = new Sightings(serf.memberLine());
      List<Process> agents =
          IntStream.range(0, CutScenario.PEERS)
              .mapToObj(
                  host -> lan.start(host, serf.command(host), line -> sightings.read(host, line)))
              .toList();
      sightings.agreement(
          List.of(IntStream.range(0, CutScenario.PEERS).boxed().collect(Collectors.toSet())));
      CutScenario.cut(lan, seed);
      IntStream.range(0, CutScenario.PEERS)
          .forEach(host -> lan.run(host, "serf tags -set v=" + CutScenario.TAG));
      agents.get(CutScenario.KILLED).destroyForcibly();
      lan.start(CutScenario.PEERS, serf.command(CutScenario.PEERS), line -> {});
      Benchmarks.let(SETTLE);
      note(
          "16 real peers, a tenth of all pairs cut: Serf's wrong lists",
          (double)
              IntStream.range(0, CutScenario.HOSTS)
                  .filter(
                      host ->
                          host != CutScenario.KILLED
                              && !serfMembers(lan, host).equals(CutScenario.rightList()))
                  .count());
    }
  }

  private static Map<String, String> serfMembers(Lan lan, int host) {
    return new JsonMapper()
        .readTree(lan.run(host, "serf members -status=alive -format=json"))
        .path("members")
        .valueStream()
        .collect(
            Collectors.toMap(
                member -> member.path("name").asString(),
                member -> member.at("/tags/v").asString("")));
  }

  private void cutPairs(long seed) {
    try (var lan = new Lan(CutScenario.HOSTS)) {
      List<LanPeer> before = LanPeer.legalCluster(lan, CutScenario.PEERS);
      CutScenario.cut(lan, seed);
      List<LanPeer> peers = CutScenario.change(lan, before);
      Benchmarks.let(SETTLE);
      note(
          "Diadem's wrong lists",
          (double)
              peers.stream()
                  .filter(peer -> !peer.members().equals(CutScenario.rightList()))
                  .count());
      peers.forEach(peer -> peer.listen(event -> {}));
      note("Failed sends, of 240", (double) CutScenario.failedSends(peers));
      note("Incomplete broadcasts, of 16", (double) CutScenario.incompleteBroadcasts(peers));
    }
  }

  private void simulatedCutPairs(long seed) {
    Simulation cluster = Simulation.seeded(seed).legalCluster(SIMULATED_PEERS);
    cluster.runFor(SETTLE);
    new CutPairs(cluster).cutShare(0.1, Set.of(), cluster.random());
    cluster
        .peers()
        .forEach(peer -> peer.command(core -> core.setTags(Map.of("v", CutScenario.TAG))));
    cluster.peers().get(CutScenario.KILLED).kill();
    cluster.start(cluster.freshName(), cluster.peers().get(0));
    cluster.runFor(SETTLE);
    note(
        "200 simulated peers: wrong lists", SIMULATED_PEERS - new Referee(cluster).peersInformed());
    note(
        "Failed sends and incomplete broadcasts, of 400",
        (double) ServiceCheck.failedCalls(cluster));
  }

  /** Each host is 10 ms from the bridge, so that the time of a call is the network's. */
  private void relay() {
    try (var lan = new Lan(3)) {
      IntStream.range(0, 3).forEach(host -> lan.delay(host, 10, 10, 0));
      List<LanPeer> peers = LanPeer.legalCluster(lan, 3);
      peers.get(2).listen(event -> {});
      Supplier<LanPeer.Answer> send = () -> peers.get(1).send(peers.get(2), 100);
      double direct = median(send);
      lan.cut(1, 2);
      LanPeer.Answer first = send.get();
      note("From a new cut until a send has crossed it (s)", first.seconds());
      note("Sends that the cut made fail", first.isSuccess() ? 0 : 1);
      double relayed = median(send);
      note("A direct send, 40 ms apart (ms)", 1000 * direct);
      note("A relayed send (ms)", 1000 * relayed);
      note("Relayed over direct", relayed / direct);
    }
  }

  private static double median(Supplier<LanPeer.Answer> call) {
    var seconds = new Samples();
    Stream.generate(call).limit(21).forEach(answer -> seconds.add(secondsOf(answer)));
    return seconds.median();
  }

  private static double secondsOf(LanPeer.Answer answer) {
    if (!answer.isSuccess()) {
      throw new IllegalStateException("a call failed: " + answer);
    }
    return answer.seconds();
  }

  /** The first transfer of each, so that neither starts with a window that it has grown before. */
  private void transfer(String path, Consumer<Lan> shape) {
    try (var lan = new Lan(2)) {
      shape.accept(lan);
      List<LanPeer> peers = LanPeer.legalCluster(lan, 2);
      peers.get(1).listen(event -> {});
      double ours = secondsOf(peers.get(0).send(peers.get(1), TcpTransfer.BYTES));
      note("1 MiB at " + path + ": Diadem (s)", ours);
      for (String control :
          lan.run("cat /proc/sys/net/ipv4/tcp_available_congestion_control")
              .strip()
              .split(" ", -1)) {
        double theirs = tcpSeconds(lan, control);
        note("1 MiB at " + path + ": TCP " + control + " (s)", theirs);
        note("1 MiB at " + path + ": goodput over that of TCP " + control, theirs / ours);
      }
    }
  }

  private static double tcpSeconds(Lan lan, String control) {
    lan.run(
        0,
        "ip route replace "
            + Lan.address(1)
            + " dev eth0 congctl "
            + control
            + "; ip tcp_metrics flush all");
    var ready = new CompletableFuture<String>();
    var seconds = new CompletableFuture<String>();
    Process server = lan.start(1, Lan.java(TcpTransfer.class, 1), ready::complete);
    ready.orTimeout(30, TimeUnit.SECONDS).join();
    lan.start(0, Lan.java(TcpTransfer.class, 0), seconds::complete);
    double result = Double.parseDouble(seconds.orTimeout(2, TimeUnit.MINUTES).join());
    Processes.awaitExit(server);
    return result;
  }

  private void tagBesideTransfer() {
    try (var lan = new Lan(2)) {
      lan.limitRate(0, 10);
      List<LanPeer> peers = LanPeer.legalCluster(lan, 2);
      LanPeer sender = peers.get(0);
      var seen = new LinkedBlockingQueue<Long>();
      peers
          .get(1)
          .listen(
              event -> {
                if (event.path("type").asString().equals("updated")) {
                  seen.add(System.nanoTime());
                }
              });
      var full = new AtomicBoolean(true);
      Runnable fill =
          () -> {
            while (full.get()) {
              secondsOf(sender.send(peers.get(1), TcpTransfer.BYTES));
            }
          };
      List<CompletableFuture<Void>> load =
          Stream.generate(() -> CompletableFuture.runAsync(fill, task -> new Thread(task).start()))
              .limit(3)
              .toList();
      var millis = new Samples();
      var roundTrips = new Samples();
      for (int change = 0; change < 9; change++) {
        Benchmarks.let(ofSeconds(1));
        roundTrips.add(sender.pathTo(peers.get(1)).path("rttMillis").asDouble());
        long start = System.nanoTime();
        sender.tag("t" + change);
        Awaitility.await().until(() -> !seen.isEmpty());
        millis.add((double) (seen.remove() - start) / 1e6);
      }
      full.set(false);
      load.forEach(CompletableFuture::join);
      note("A tag change beside transfers that fill 10 Mbit/s (ms)", millis.median());
      note("In round trips of the loaded link", millis.median() / roundTrips.median());
    }
  }
}
