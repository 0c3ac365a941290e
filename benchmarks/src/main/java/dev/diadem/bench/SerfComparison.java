package dev.diadem.bench;

import static java.time.Duration.ofMillis;
import static java.time.Duration.ofSeconds;
import static java.util.Objects.requireNonNull;

import dev.diadem.cli.process.Processes;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import java.util.concurrent.ThreadLocalRandom;
import java.util.function.IntConsumer;
import java.util.function.LongConsumer;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/** Puts Serf and Diadem through the same scenarios, in turns, and prints both and their ratios. */
final class SerfComparison {
  private static final int HOSTS = 32;
  private static final Duration IDLE = ofSeconds(30);
  private static final Duration SPLIT = ofSeconds(35);
  private static final int BROADCASTS = 9;

  private enum Measure {
    BROADCAST("Broadcast, first delivery to last (ms)", "0.1"),
    FIRST_BROADCAST("The first broadcast after the start (ms)", ""),
    WARM_BROADCAST("The same after 300 more (ms)", ""),
    LEAVE("Graceful leave, seen by all (s)", "0.5"),
    KILL("Process killed, removed by all (s)", "0.2"),
    HOST_LOST("Host lost, removed by all (s)", "0.5"),
    PAUSE("Removals caused by a 2 s pause", "none"),
    LONGEST_PAUSE("Longest pause survived (s)", ""),
    SPLIT("Split in half, each half agrees (s)", "0.4"),
    HEAL("One cluster again, after a split of 35 s (s)", "0.2"),
    BYTES("Idle bytes sent a peer (B/s)", "1"),
    CPU("Idle CPU a peer (% of a core)", "1.5"),
    MEMORY("Resident memory a peer (MiB)", "4.5"),
    START("32 started at once, all agree (s)", "10"),
    MEMBERS("`members`, as a whole command (s)", "8");

    final String title;
    final String target;

    Measure(String title, String target) {
      this.title = title;
      this.target = target;
    }
  }

  private final Lan lan;
  private final Contender contender;
  private final Map<Measure, Samples> results;
  private final Sightings sightings;
  private final List<Process> processes = new ArrayList<>();
  private final Set<Integer> alive = new TreeSet<>();

  private SerfComparison(Lan lan, Contender contender, Map<Measure, Samples> results) {
    this.lan = lan;
    this.contender = contender;
    this.results = results;
    this.sightings = new Sightings(contender.memberLine());
  }

  static void run() throws IOException {
    Lan.sh("command -v serf || { echo 'install the package serf'; exit 1; }");
    var serf = new EnumMap<Measure, Samples>(Measure.class);
    var diadem = new EnumMap<Measure, Samples>(Measure.class);
    for (int run = 0; run < Benchmarks.RUNS; run++) {
      once(Contender.Diadem.create(), diadem);
      once(new Contender.Serf(), serf);
    }
    Samples.header("Measure", "Serf", "Diadem", "Ratio", "Target");
    for (Measure measure : Measure.values()) {
      Samples theirs = requireNonNull(serf.get(measure));
      Samples ours = requireNonNull(diadem.get(measure));
      Samples.row(measure.title, theirs, ours, ours.median() / theirs.median(), measure.target);
    }
  }

  private static void once(Contender contender, Map<Measure, Samples> results) {
    try (var lan = new Lan(HOSTS)) {
      var run = new SerfComparison(lan, contender, results);
      try {
        run.start();
        run.idle();
        run.broadcast();
        run.listMembers();
        run.pause();
        run.split();
        run.departures();
      } finally {
        run.processes.forEach(Processes::kill);
      }
    }
  }

  private void note(Measure measure, double value) {
    results.computeIfAbsent(measure, unused -> new Samples()).add(value);
    System.err.println(
        contender.getClass().getSimpleName() + ": " + measure.title + ": " + Samples.format(value));
  }

  private double secondsToAgree(long start) {
    return (double) (sightings.agreement(List.of(alive)) - start) / 1e9;
  }

  private void start() {
    long start = System.nanoTime();
    for (int i = 0; i < HOSTS; i++) {
      int host = i;
      alive.add(host);
      processes.add(lan.start(host, contender.command(host), line -> sightings.read(host, line)));
    }
    note(Measure.START, secondsToAgree(start));
    Benchmarks.let(ofSeconds(30));
  }

  private void idle() {
    long bytes = lan.bytesSent();
    double cpu = cpuSeconds();
    Benchmarks.let(IDLE);
    double peerSeconds = (double) IDLE.toSeconds() * HOSTS;
    note(Measure.BYTES, (double) (lan.bytesSent() - bytes) / peerSeconds);
    note(Measure.CPU, 100 * (cpuSeconds() - cpu) / peerSeconds);
    note(
        Measure.MEMORY,
        processes.stream()
                .mapToDouble(
                    process ->
                        Double.parseDouble(
                            Lan.sh(
                                "awk '/^VmRSS/ { print $2 }' /proc/" + process.pid() + "/status")))
                .sum()
            / 1024
            / HOSTS);
  }

  private double cpuSeconds() {
    return processes.stream()
        .mapToDouble(
            process -> (double) process.info().totalCpuDuration().orElseThrow().toNanos() / 1e9)
        .sum();
  }

  private void broadcast() {
    List<Double> spreads = IntStream.range(0, BROADCASTS).mapToObj(this::spread).toList();
    note(Measure.FIRST_BROADCAST, spreads.get(0));
    note(Measure.BROADCAST, spreads.stream().sorted().toList().get(BROADCASTS / 2));
    IntStream.range(0, 300).forEach(i -> contender.broadcast(i % 4, "warm" + i));
    Benchmarks.let(ofSeconds(8));
    note(
        Measure.WARM_BROADCAST,
        IntStream.range(BROADCASTS, 2 * BROADCASTS)
            .mapToDouble(this::spread)
            .sorted()
            .toArray()[BROADCASTS / 2]);
  }

  private double spread(int number) {
    Benchmarks.let(ofMillis(400));
    contender.broadcast(number % 4, "cast" + number);
    return (double) sightings.spread("cast" + number, HOSTS) / 1e6;
  }

  private void listMembers() {
    var times = new Samples();
    for (int i = 0; i < BROADCASTS; i++) {
      long start = System.nanoTime();
      if (Processes.awaitExit(lan.start(0, contender.members(), line -> {})) != 0) {
        throw new IllegalStateException("members failed");
      }
      times.add((double) (System.nanoTime() - start) / 1e9);
    }
    note(Measure.MEMBERS, times.median());
  }

  private void signal(int host, String signal) {
    Lan.sh("kill -" + signal + " " + processes.get(host).pid());
  }

  private void pause() {
    long start = System.nanoTime();
    signal(7, "STOP");
    Benchmarks.let(ofSeconds(2));
    signal(7, "CONT");
    Benchmarks.let(ofSeconds(8));
    note(
        Measure.PAUSE,
        alive.stream().mapToInt(host -> sightings.removalsOf(host, start).size()).sum());
  }

  /** By odd and even names, which cuts every link between adjacent peers. */
  private void split() {
    Map<Boolean, Set<Integer>> halves =
        alive.stream()
            .collect(Collectors.partitioningBy(host -> host % 2 == 0, Collectors.toSet()));
    Set<Integer> odd = requireNonNull(halves.get(false));
    long start = System.nanoTime();
    lan.cutOff(odd.stream().mapToInt(host -> host));
    note(Measure.SPLIT, (double) (sightings.agreement(List.copyOf(halves.values())) - start) / 1e9);
    Benchmarks.let(SPLIT.minusNanos(System.nanoTime() - start));
    long healed = System.nanoTime();
    lan.reconnect(odd.stream().mapToInt(host -> host));
    note(Measure.HEAL, secondsToAgree(healed));
  }

  private void departures() {
    remove(5, host -> signal(host, "INT"), start -> note(Measure.LEAVE, secondsToAgree(start)));
    remove(11, host -> signal(host, "KILL"), start -> note(Measure.KILL, secondsToAgree(start)));
    remove(
        17,
        host -> lan.cutOff(IntStream.of(host)),
        start -> note(Measure.HOST_LOST, secondsToAgree(start)));
    // A pause that had ended any sooner than the first removal would have been survived.
    remove(
        23,
        host -> signal(host, "STOP"),
        start -> {
          sightings.agreement(List.of(alive));
          note(
              Measure.LONGEST_PAUSE,
              (double) (sightings.removalsOf(23, start).get(0) - start) / 1e9);
        });
  }

  /** After a rest of random length, so that the fault falls anywhere between two heartbeats. */
  private void remove(int host, IntConsumer fault, LongConsumer measure) {
    Benchmarks.let(ofMillis(4000 + ThreadLocalRandom.current().nextInt(1000)));
    alive.remove(host);
    long start = System.nanoTime();
    fault.accept(host);
    measure.accept(start);
    processes.get(host).destroyForcibly();
  }
}
