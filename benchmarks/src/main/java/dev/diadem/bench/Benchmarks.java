package dev.diadem.bench;

import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import org.openjdk.jmh.runner.Runner;
import org.openjdk.jmh.runner.options.OptionsBuilder;

/** What {@code bin/bench} runs. */
public final class Benchmarks {
  /** How often each measure is taken. */
  static final int RUNS = Integer.getInteger("runs", 3);

  private Benchmarks() {}

  public static void main(String[] args) throws Exception {
    Runtime.getRuntime()
        .addShutdownHook(
            new Thread(
                () -> ProcessHandle.current().children().forEach(ProcessHandle::destroyForcibly)));

    switch (args[0]) {
      case "calls" -> CallComparison.run();
      case "serf" -> SerfComparison.run();
      case "link" -> LinkComparison.run();
      case "networks" -> BrokenNetworks.run();
      case "directory" -> {
        HashHops.run();
        DirectoryCosts.run();
      }
      case "algorithms" -> AlgorithmTraffic.run();
      case "growth" -> Growth.run();
      case "topologies" -> TopologyComparison.run();
      default ->
          new Runner(new OptionsBuilder().include("DatagramPath").addProfiler("gc").build()).run();
    }
  }

  /** Waits for a length of time that is part of a scenario. */
  static void let(Duration time) {
    new CompletableFuture<>().completeOnTimeout(time, time.toNanos(), TimeUnit.NANOSECONDS).join();
  }
}
