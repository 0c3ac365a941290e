package dev.diadem.internal.metrics;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.groupingBy;

import io.micrometer.core.instrument.FunctionCounter;
import io.micrometer.core.instrument.Meter;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.config.NamingConvention;
import io.prometheus.metrics.expositionformats.PrometheusTextFormatWriter;
import io.prometheus.metrics.model.snapshots.CounterSnapshot;
import io.prometheus.metrics.model.snapshots.CounterSnapshot.CounterDataPointSnapshot;
import io.prometheus.metrics.model.snapshots.GaugeSnapshot;
import io.prometheus.metrics.model.snapshots.GaugeSnapshot.GaugeDataPointSnapshot;
import io.prometheus.metrics.model.snapshots.Labels;
import io.prometheus.metrics.model.snapshots.MetricSnapshot;
import io.prometheus.metrics.model.snapshots.MetricSnapshots;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.List;

/**
 * Writes gauges and function counters for Prometheus. Micrometer's own registry for that must be of
 * the same version as its core, which an application chooses.
 */
final class PrometheusText {
  private PrometheusText() {}

  static String of(MeterRegistry registry) {
    var families = MetricSnapshots.builder();
    registry.getMeters().stream()
        .collect(groupingBy(PrometheusText::name))
        .forEach((name, meters) -> families.metricSnapshot(family(name, meters)));
    var text = new ByteArrayOutputStream();
    try {
      PrometheusTextFormatWriter.create().write(text, families.build());
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    return text.toString(UTF_8);
  }

  private static String name(Meter meter) {
    String name = meter.getId().getConventionName(NamingConvention.snakeCase);
    String unit = meter.getId().getBaseUnit();
    return unit == null || name.endsWith("_" + unit) ? name : name + "_" + unit;
  }

  private static MetricSnapshot family(String name, List<Meter> meters) {
    String help = meters.get(0).getId().getDescription();
    if (meters.get(0) instanceof FunctionCounter) {
      var family = CounterSnapshot.builder().name(name).help(help);
      for (Meter meter : meters) {
        family.dataPoint(
            CounterDataPointSnapshot.builder().labels(labels(meter)).value(value(meter)).build());
      }
      return family.build();
    }
    var family = GaugeSnapshot.builder().name(name).help(help);
    for (Meter meter : meters) {
      family.dataPoint(
          GaugeDataPointSnapshot.builder().labels(labels(meter)).value(value(meter)).build());
    }
    return family.build();
  }

  private static Labels labels(Meter meter) {
    var labels = Labels.builder();
    meter.getId().getTags().forEach(tag -> labels.label(tag.getKey(), tag.getValue()));
    return labels.build();
  }

  private static double value(Meter meter) {
    return meter.measure().iterator().next().getValue();
  }
}
