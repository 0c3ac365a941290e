package dev.diadem.bench;

import dev.diadem.cli.process.Processes;
import dev.diadem.internal.security.ClusterKey;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.TimeUnit;

/** The link between two processes, beside JGroups, raw Netty datagrams and TCP on the same path. */
final class LinkComparison {
  static final Path KEY_FILE = Path.of("target/bench-key");

  /** The optimizing compiler needs this long on a small machine. */
  private static final int WARM_UP_SECONDS = 7;

  private record Case(String title, String mode, int size, int loss, String rival, String target) {}

  private static final List<Case> CASES =
      List.of(
          new Case("100-byte messages a second", "flood", 100, 0, "jgroups", "at least 1"),
          new Case("1 KiB messages a second", "flood", 1024, 0, "netty", "at least 0.5"),
          new Case("The same at 5% loss", "flood", 1024, 5, "tcp", "at least 1"),
          new Case("The same at 20% loss", "flood", 1024, 20, "tcp", "at least 1"),
          new Case("The same with no loss", "flood", 1024, 0, "tcp", ""),
          new Case("Round trip, median (µs)", "echo", 100, 0, "netty", "at most 2"));

  private final Lan lan;
  private final Map<List<Object>, Samples> done = new HashMap<>();

  private LinkComparison(Lan lan) {
    this.lan = lan;
  }

  static void run() throws IOException {
    Files.writeString(KEY_FILE, ClusterKey.generate().encoded());
    try (var lan = new Lan(2)) {
      new LinkComparison(lan).print();
    }
  }

  private void print() {
    Samples.header(
        "Measure", "Beside", "Theirs", "Diadem", "Ratio", "Encrypted", "Ratio", "Target");
    for (Case row : CASES) {
      Samples theirs = measure(row.rival, row, WARM_UP_SECONDS);
      Samples plain = measure("window", row, WARM_UP_SECONDS);
      Samples encrypted = measure("encrypted", row, WARM_UP_SECONDS);
      Samples.row(
          row.title,
          row.rival,
          theirs,
          plain,
          plain.median() / theirs.median(),
          encrypted,
          encrypted.median() / theirs.median(),
          row.target);
    }
    Case kibibytes = CASES.get(1);
    Samples.header("Link and capacity", kibibytes.title, "Times slower than window");
    for (String link : List.of("sdl 1", "sdl 4", "sdl 16", "s2arq 1", "s2arq 4", "s2arq 16")) {
      Samples rate = measure(link, kibibytes, 2);
      Samples.row(
          link, rate, measure("window", kibibytes, WARM_UP_SECONDS).median() / rate.median());
    }
  }

  private Samples measure(String protocol, Case row, int warmUp) {
    return done.computeIfAbsent(
        List.of(protocol, row.mode, row.size, row.loss),
        unused -> {
          var samples = new Samples();
          lan.lose(row.loss);
          for (int run = 0; run < Benchmarks.RUNS; run++) {
            samples.add(once(protocol, row, warmUp));
          }
          return samples;
        });
  }

  private double once(String protocol, Case row, int warmUp) {
    var result = new CompletableFuture<Double>();
    var processes = new ArrayList<Process>();
    var output = new ConcurrentLinkedQueue<String>();
    try {
      for (int end = 1; end >= 0; end--) {
        var ready = new CompletableFuture<Boolean>();
        var command = Lan.java(PipeEnd.class, end, protocol, row.mode, row.size, warmUp);
        processes.add(
            lan.start(
                end,
                command,
                line -> {
                  output.add(line);
                  if (line.equals(PipeEnd.READY)) {
                    ready.complete(true);
                  } else if (line.startsWith(PipeEnd.RESULT)) {
                    result.complete(Double.valueOf(line.substring(PipeEnd.RESULT.length())));
                  }
                }));
        ready.orTimeout(60, TimeUnit.SECONDS).join();
      }
      return result.orTimeout(90, TimeUnit.SECONDS).join();
    } catch (CompletionException e) {
      throw new IllegalStateException(protocol + " gave no result: " + output, e);
    } finally {
      processes.forEach(Processes::kill);
    }
  }
}
