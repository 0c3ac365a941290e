package dev.diadem.internal.metrics;

import dev.diadem.internal.kernel.Count;
import dev.diadem.internal.kernel.Env;
import dev.diadem.internal.log.QueuedLog;
import io.micrometer.core.instrument.FunctionCounter;
import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.Meter;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.Tags;
import io.micrometer.core.instrument.binder.jvm.JvmMemoryMetrics;
import io.micrometer.core.instrument.binder.jvm.JvmThreadMetrics;
import io.micrometer.core.instrument.binder.system.FileDescriptorMetrics;
import io.micrometer.core.instrument.binder.system.UptimeMetrics;
import io.micrometer.prometheusmetrics.PrometheusConfig;
import io.micrometer.prometheusmetrics.PrometheusMeterRegistry;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.Function;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Binds the catalogue to our own Prometheus registry and to an application's. */
public final class Meters implements AutoCloseable {
  private static final String PREFIX = "diadem.";

  private final Env env;
  private final List<GaugeDefinition> gauges;
  private final Function<Supplier<Number>, Number> onProtocolThread;
  private final List<Runnable> removals = new CopyOnWriteArrayList<>();
  private @Nullable PrometheusMeterRegistry own;

  public Meters(
      Env env, List<GaugeDefinition> gauges, Function<Supplier<Number>, Number> onProtocolThread) {
    this.env = env;
    this.gauges = gauges;
    this.onProtocolThread = onProtocolThread;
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
      own = new PrometheusMeterRegistry(PrometheusConfig.DEFAULT);
      bind(own, Tags.empty());
      new JvmMemoryMetrics().bindTo(own);
      new JvmThreadMetrics().bindTo(own);
      new FileDescriptorMetrics().bindTo(own);
      new UptimeMetrics().bindTo(own);
    }
    return own.scrape();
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
          Gauge.builder(PREFIX + gauge.metric(), () -> onProtocolThread.apply(gauge.value()))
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
