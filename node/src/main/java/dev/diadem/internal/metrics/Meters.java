package dev.diadem.internal.metrics;

import dev.diadem.internal.kernel.Count;
import dev.diadem.internal.kernel.Env;
import dev.diadem.internal.log.QueuedLog;
import dev.diadem.internal.memory.HeapBudget;
import io.micrometer.core.instrument.FunctionCounter;
import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.Meter;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.Tags;
import io.micrometer.core.instrument.binder.jvm.JvmMemoryMetrics;
import io.micrometer.core.instrument.binder.jvm.JvmThreadMetrics;
import io.micrometer.core.instrument.binder.system.FileDescriptorMetrics;
import io.micrometer.core.instrument.binder.system.UptimeMetrics;
import io.micrometer.core.instrument.simple.SimpleMeterRegistry;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Binds the catalogue to our own registry and to an application's. */
public final class Meters implements AutoCloseable {
  private static final String PREFIX = "diadem.";

  private static final List<GaugeDefinition> OF_PROCESS =
      List.of(
          new GaugeDefinition(
              "memory.budget.bytes",
              "What the queues and buffers of this process may hold",
              HeapBudget.OF_PROCESS::limit),
          new GaugeDefinition(
              "memory.held.bytes",
              "What the queues and buffers of this process hold",
              HeapBudget.OF_PROCESS::held));

  private final Env env;
  private final List<GaugeDefinition> gauges;
  private final List<Runnable> removals = new CopyOnWriteArrayList<>();
  private @Nullable MeterRegistry own;

  /** Any thread may read the gauges. */
  public Meters(Env env, List<GaugeDefinition> gauges) {
    this.env = env;
    this.gauges = Stream.concat(gauges.stream(), OF_PROCESS.stream()).toList();
  }

  /** The tag keeps several peers in one application apart. */
  public void share(MeterRegistry registry, String peer) {
    bind(registry, Tags.of("peer", peer))
        .forEach(meter -> removals.add(() -> registry.remove(meter)));
  }

  /**
   * Prometheus text. The registry is built on first use, so a peer that nobody scrapes starts
   * faster.
   */
  public synchronized String scrape() {
    if (own == null) {
      own = new SimpleMeterRegistry();
      bind(own, Tags.empty());
      new JvmMemoryMetrics().bindTo(own);
      new JvmThreadMetrics().bindTo(own);
      new FileDescriptorMetrics().bindTo(own);
      new UptimeMetrics().bindTo(own);
    }
    return PrometheusText.of(own);
  }

  private List<Meter> bind(MeterRegistry registry, Tags tags) {
    var meters = new ArrayList<Meter>();
    for (Count count : Count.values()) {
      meters.add(
          FunctionCounter.builder(
                  PREFIX + count.metric(), env, counted -> (double) counted.total(count))
              .description(count.help())
              .tags(count.reason() == null ? tags : tags.and("reason", count.reason()))
              .register(registry));
    }
    meters.add(
        FunctionCounter.builder(PREFIX + "log.dropped", env, unused -> (double) QueuedLog.dropped())
            .description("Log lines that this process dropped because the log took them too slowly")
            .tags(tags)
            .register(registry));
    for (GaugeDefinition gauge : gauges) {
      meters.add(
          Gauge.builder(PREFIX + gauge.metric(), gauge.value())
              .description(gauge.help())
              .tags(tags)
              .register(registry));
    }
    return meters;
  }

  @Override
  public void close() {
    removals.forEach(Runnable::run);
  }
}
