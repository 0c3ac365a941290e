package dev.diadem.it;

import static java.time.Duration.ofMinutes;
import static java.time.Duration.ofSeconds;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.diadem.internal.security.ClusterKey;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.IntToDoubleFunction;
import java.util.function.ToDoubleFunction;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.api.io.TempDir;

/**
 * Encrypted peers under load while others come, leave and are killed. {@code bin/bench soak} runs
 * it for 30 minutes, or for {@code -Dminutes}.
 */
class Soak {
  private static final int MINUTES = Integer.getInteger("minutes", 30);
  private static final int SAMPLES = 30;

  /** Of all steady peers together. The heap is what survives a full collection. */
  private record Usage(double heapMiB, double threads, double sockets, double series) {}

  @RegisterExtension final Daemons daemons = new Daemons();
  private final AtomicLong answered = new AtomicLong();
  private final AtomicLong refused = new AtomicLong();
  private final Deque<Daemon> visitors = new ArrayDeque<>();
  private int visits;

  @Test
  void heapThreadsSocketsAndMetricSeriesStayFlat(@TempDir Path folder) throws IOException {
    daemons
        .environment()
        .put(
            "DIADEM_KEY_FILE",
            Files.writeString(folder.resolve("key"), ClusterKey.generate().encoded()).toString());
    List<Daemon> steady = daemons.legalCluster(5);
    steady.forEach(peer -> peer.watch(event -> {}));
    var timer = Executors.newScheduledThreadPool(2);
    List<Future<?>> work =
        List.of(
            timer.scheduleWithFixedDelay(() -> request(steady), 0, 40, TimeUnit.MILLISECONDS),
            timer.scheduleWithFixedDelay(() -> churn(steady.get(0)), 0, 8, TimeUnit.SECONDS));
    var usages = new ArrayList<Usage>();
    long start = System.nanoTime();
    try {
      for (int sample = 1; sample <= SAMPLES; sample++) {
        long due = start + ofMinutes(MINUTES).toNanos() * sample / SAMPLES;
        await().forever().pollInterval(ofSeconds(1)).until(() -> System.nanoTime() >= due);
        usages.add(usage(steady));
        System.out.println(
            sample
                + " of "
                + SAMPLES
                + ": "
                + usages.get(sample - 1)
                + ", "
                + answered
                + " answered, "
                + refused
                + " refused, "
                + visits
                + " visitors");
        assertThat(work).as("load and churn, which must not have thrown").noneMatch(Future::isDone);
      }
    } finally {
      timer.shutdown();
      await().atMost(ofSeconds(60)).until(timer::isTerminated);
    }

    daemons.awaitLegal(ofSeconds(60));
    assertFlat(usages, "heap", Usage::heapMiB, 1.05);
    assertFlat(usages, "threads", Usage::threads, 1.05);
    assertFlat(usages, "sockets", Usage::sockets, 1.05);
    assertFlat(usages, "series", Usage::series, 1);
  }

  /** Bounded tables fill in the first third, so the last third is compared with the second. */
  private static void assertFlat(
      List<Usage> usages, String what, ToDoubleFunction<Usage> value, double growth) {
    IntToDoubleFunction median =
        third ->
            usages.subList(third * SAMPLES / 3, (third + 1) * SAMPLES / 3).stream()
                .mapToDouble(value)
                .sorted()
                .toArray()[SAMPLES / 6];
    System.out.println(
        what
            + ", median of each third: "
            + IntStream.range(0, 3).mapToDouble(median).boxed().toList());
    assertThat(median.applyAsDouble(2))
        .as(what)
        .isLessThanOrEqualTo(growth * median.applyAsDouble(1));
  }

  private void request(List<Daemon> steady) {
    int number = (int) (answered.get() + refused.get());
    String key = "p0" + number / 7 % 5 + "/" + number;
    List<String> routes =
        List.of(
            "POST /v1/send?key=" + key,
            "GET /v1/lookup?key=" + key,
            "POST /v1/broadcast",
            "POST /v1/query?topic=ping&timeout=1s");
    String[] route = routes.get(number % 4).split(" ", 2);
    int status =
        steady
            .get(number % 5)
            .send(route[0], route[1], route[0].equals("POST") ? "x".repeat(1000) : "")
            .statusCode();
    (status == 200 ? answered : refused).incrementAndGet();
  }

  /** Each visitor has a name and a port that were never seen before. Every second one is killed. */
  private void churn(Daemon seed) {
    visitors.add(
        daemons.peer(
            "p0" + visits % 5 + "v" + visits, Daemons.freePort(), "--seed", seed.address()));
    visits++;
    if (visitors.size() > 3) {
      Daemon oldest = visitors.remove();
      oldest.signal(visits % 2 == 0 ? "KILL" : "TERM");
      oldest.awaitExit();
    }
  }

  private static Usage usage(List<Daemon> peers) {
    String jcmd = Path.of(System.getProperty("java.home"), "bin/jcmd").toString();
    double heap = 0;
    double threads = 0;
    double sockets = 0;
    double series = 0;
    for (Daemon peer : peers) {
      String pid = "" + peer.process().pid();
      heap +=
          Double.parseDouble(
                  Tools.run(List.of(jcmd, pid, "GC.class_histogram"))
                      .strip()
                      .replaceFirst("(?s).*\\s", ""))
              / (1 << 20);
      String metrics = peer.send("GET", "/metrics", "").body();
      threads += Daemon.metric(metrics, "jvm_threads_live_threads");
      sockets +=
          (double)
              Diadem.run(new ProcessBuilder("ls", "-l", "/proc/" + pid + "/fd"))
                  .out()
                  .lines()
                  .filter(line -> line.contains("socket:"))
                  .count();
      series += (double) metrics.lines().filter(line -> !line.startsWith("#")).count();
    }
    return new Usage(Math.round(100 * heap) / 100.0, threads, sockets, series);
  }
}
