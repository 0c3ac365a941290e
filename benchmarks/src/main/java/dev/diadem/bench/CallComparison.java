package dev.diadem.bench;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.diadem.bench.CallProcess.Placement;
import dev.diadem.bench.CallProcess.Product;
import dev.diadem.cli.process.Processes;
import dev.diadem.internal.security.ClusterKey;
import java.io.IOException;
import java.nio.file.Files;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.function.ToDoubleFunction;
import java.util.stream.Stream;

/**
 * What users call, beside JGroups. {@code -Dplacements=jvm,http} and {@code -Dloads=SEND:100:64}
 * choose a part of it.
 */
final class CallComparison {
  private static final String EMBEDDED_LOADS =
      "SEND:100:1,SEND:100:64,SEND:100:2000,SEND:100:20000,BROADCAST:100:1,BROADCAST:100:64,"
          + "SEND:1024:64,SEND:1048576:1";

  /** A daemon takes 256 connections, and each has one call at a time. */
  private static final String HTTP_LOADS =
      "SEND:100:1,SEND:100:64,BROADCAST:100:1,BROADCAST:100:64,SEND:1024:64,SEND:1048576:1";

  private record Cell(Product product, CallLoad load) {}

  private final Placement placement;
  private final List<CallLoad> loads;
  private final Map<Cell, List<CallLoad.Result>> results = new HashMap<>();

  private CallComparison(Placement placement) {
    this.placement = placement;
    this.loads =
        choices("loads", placement == Placement.HTTP ? HTTP_LOADS : EMBEDDED_LOADS)
            .map(CallLoad::parse)
            .toList();
  }

  private static Stream<String> choices(String property, String otherwise) {
    return Stream.of(System.getProperty(property, otherwise).split(",", -1));
  }

  static void run() throws IOException {
    Files.writeString(CallProcess.KEY_FILE, ClusterKey.generate().encoded());
    for (String placement : choices("placements", "jvm,processes,http").toList()) {
      var comparison = new CallComparison(Placement.parse(placement));
      for (int run = 0; run < Benchmarks.RUNS; run++) {
        for (Product product : Product.values()) {
          comparison.measure(product);
        }
      }
      comparison.print();
    }
  }

  private void measure(Product product) throws IOException {
    if (product == Product.JGROUPS && placement == Placement.HTTP) {
      return;
    }
    Object[] arguments = Stream.concat(Stream.of(product, placement, 0), loads.stream()).toArray();
    Process process =
        new ProcessBuilder(Lan.java(CallProcess.class, arguments))
            .redirectError(ProcessBuilder.Redirect.INHERIT)
            .start();
    process
        .inputReader(UTF_8)
        .lines()
        .filter(line -> line.startsWith(CallProcess.RESULT))
        .map(line -> List.of(line.split(" ", -1)))
        .forEach(
            words ->
                results
                    .computeIfAbsent(
                        new Cell(product, CallLoad.parse(words.get(1))),
                        unused -> new ArrayList<>())
                    .add(CallLoad.Result.parse(words.subList(2, words.size()))));
    if (Processes.awaitExit(process) != 0) {
      throw new IllegalStateException(product + " gave no result in " + placement);
    }
  }

  private List<CallLoad.Result> runs(Product product, CallLoad load) {
    return results.getOrDefault(new Cell(product, load), List.of());
  }

  private Samples samples(Product product, CallLoad load, ToDoubleFunction<CallLoad.Result> part) {
    var samples = new Samples();
    runs(product, load).stream().mapToDouble(part).forEach(samples::add);
    return samples;
  }

  /** Of the rates, run by run. */
  private Samples ratio(Product over, Product under, CallLoad load) {
    var ratios = new Samples();
    for (int run = 0; run < runs(under, load).size(); run++) {
      ratios.add(runs(over, load).get(run).perSecond() / runs(under, load).get(run).perSecond());
    }
    return ratios;
  }

  private String latency(Product product, CallLoad load) {
    return Samples.format(samples(product, load, CallLoad.Result::medianMicros).median() / 1000)
        + ", "
        + Samples.format(samples(product, load, CallLoad.Result::slowMicros).median() / 1000);
  }

  private void print() {
    Samples.header(
        "Call (" + placement.name().toLowerCase(Locale.ROOT) + ")",
        "Bytes",
        "In flight",
        "JGroups a second",
        "Diadem a second",
        "Ratio",
        "Encrypted over plain",
        "JGroups' median, 99th percentile (ms)",
        "Diadem's",
        "Failed");
    for (CallLoad load : loads) {
      Samples.row(
          load.call().name().toLowerCase(Locale.ROOT),
          load.bytes(),
          load.inFlight(),
          samples(Product.JGROUPS, load, CallLoad.Result::perSecond),
          samples(Product.DIADEM, load, CallLoad.Result::perSecond),
          ratio(Product.DIADEM, Product.JGROUPS, load),
          ratio(Product.ENCRYPTED, Product.DIADEM, load),
          latency(Product.JGROUPS, load),
          latency(Product.DIADEM, load),
          Stream.of(Product.values())
              .flatMap(product -> runs(product, load).stream())
              .mapToLong(CallLoad.Result::failed)
              .sum());
    }
  }
}
