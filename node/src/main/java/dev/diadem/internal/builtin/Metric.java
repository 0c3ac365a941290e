package dev.diadem.internal.builtin;

import dev.diadem.internal.identity.BadValue;
import dev.diadem.internal.identity.Text;
import java.util.Map;
import java.util.stream.Stream;

/** How good a path is. A link's weight comes from one tag of its two ends. */
public enum Metric {
  /** The least sum. A link costs the mean of its ends' {@code cost}. */
  SHORTEST("cost", 1, 0, 1e15),
  /** The widest path. A link has the lesser of its ends' {@code capacity}. */
  BOTTLENECK("capacity", 1, 1e15, 0),
  /** The greatest product. A link has the lesser of its ends' {@code reliability}. */
  RELIABILITY("reliability", 0.99, 1, 0);

  private final String tag;
  private final double untagged;
  private final double best;
  private final double worst;

  Metric(String tag, double untagged, double best, double worst) {
    this.tag = tag;
    this.untagged = untagged;
    this.best = best;
    this.worst = worst;
  }

  static Metric named(String word) {
    return Stream.of(values())
        .filter(metric -> Text.word(metric).equals(word))
        .findFirst()
        .orElseThrow(
            () ->
                new BadValue(
                    "the metric '" + word + "' is none of shortest, bottleneck, reliability"));
  }

  double best() {
    return best;
  }

  double worst() {
    return worst;
  }

  boolean beats(double one, double other) {
    return this == SHORTEST ? one < other : one > other;
  }

  /**
   * The value of a path after one more link. A claim beyond the metric's range counts as its end.
   */
  double extend(double value, Map<String, String> oneEnd, Map<String, String> otherEnd) {
    return switch (this) {
      case SHORTEST -> bounded(bounded(value) + (weight(oneEnd) + weight(otherEnd)) / 2);
      case BOTTLENECK -> Math.min(bounded(value), Math.min(weight(oneEnd), weight(otherEnd)));
      case RELIABILITY -> bounded(value) * Math.min(weight(oneEnd), weight(otherEnd));
    };
  }

  private double weight(Map<String, String> tags) {
    try {
      double weight = tags.containsKey(tag) ? Double.parseDouble(tags.get(tag)) : untagged;
      return Double.isNaN(weight) ? untagged : bounded(weight);
    } catch (NumberFormatException noNumber) {
      return untagged;
    }
  }

  private double bounded(double value) {
    return Double.isNaN(value) ? worst : Math.max(0, Math.min(value, Math.max(best, worst)));
  }
}
