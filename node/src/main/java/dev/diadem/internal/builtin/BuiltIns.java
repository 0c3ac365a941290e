package dev.diadem.internal.builtin;

import dev.diadem.algorithm.Algorithm;
import dev.diadem.algorithm.CooperativeReset;
import dev.diadem.algorithm.MessageAlgorithm;
import dev.diadem.internal.identity.BadValue;
import java.util.List;

/** Finds an algorithm by its name, in which parameters follow after colons. */
public final class BuiltIns {
  public static final List<String> NAMES =
      List.of(
          "spanning-tree",
          "aging-leader",
          "coloring",
          "independent-set",
          "matching",
          "unison",
          "alliance",
          "best-path-tree",
          "compact-leader",
          "reachability",
          "timely-leader",
          "ranks",
          "dynamic-leader",
          "dynamic-queue-leader",
          "dynamic-map-leader",
          "heartbeat-leader",
          "flooding-leader",
          "rotating-leader",
          "accusation-leader",
          "resource-discovery");

  /** In ticks of the message schedule: the default for the time that news takes to any peer. */
  private static final int DELTA = 8;

  /** Likewise for the time that a timely link takes. */
  private static final int DELAY = 2;

  /** Likewise for the silence after which a link counts as gone. */
  private static final int PATIENCE = 12;

  private static final int LARGEST = 99_999;
  private static final int LARGEST_TIMELY_DELTA = 64;

  private BuiltIns() {}

  public static Algorithm<?> named(String name) {
    List<String> words = List.of(name.split(":", -1));
    return switch (words.get(0)) {
      case "spanning-tree" -> plain(words, new SpanningTree());
      case "coloring" -> plain(words, new Coloring());
      case "independent-set" -> plain(words, new IndependentSet());
      case "matching" -> plain(words, new Matching());
      case "unison" -> plain(words, CooperativeReset.of(new Unison()));
      case "aging-leader" -> atMost(words, 1, new AgingLeader(name, number(words, 1, 16, 1)));
      case "alliance" ->
          atMost(
              words,
              2,
              CooperativeReset.of(
                  new Alliance(name, number(words, 1, 1, 1), number(words, 2, 0, 0))));
      case "best-path-tree" ->
          atMost(
              words,
              2,
              new BestPathTree(
                  name,
                  Metric.named(words.size() > 1 ? words.get(1) : "shortest"),
                  number(words, 2, 64, 2)));
      case "compact-leader" -> plain(words, new CompactLeader());
      case "reachability" -> plain(words, new Reachability(PATIENCE));
      case "timely-leader" ->
          atMost(
              words, 1, new TimelyLeader(name, number(words, 1, DELTA, 1, LARGEST_TIMELY_DELTA)));
      case "ranks" -> plain(words, new Ranks(PATIENCE));
      case "dynamic-leader" ->
          atMost(words, 1, new DynamicLeader(name, number(words, 1, DELTA, 1)));
      case "dynamic-queue-leader" ->
          atMost(words, 2, new DynamicQueueLeader(name, size(words), number(words, 2, DELTA, 1)));
      case "dynamic-map-leader" -> atMost(words, 1, new DynamicMapLeader(name, size(words)));
      case "heartbeat-leader" ->
          atMost(words, 1, new HeartbeatLeader(name, number(words, 1, DELAY, 1)));
      case "flooding-leader" ->
          atMost(
              words,
              2,
              new FloodingLeader(
                  name,
                  number(words, 1, 4, 1, MessageAlgorithm.MAX_PEERS),
                  number(words, 2, DELAY, 1)));
      case "rotating-leader" ->
          atMost(words, 1, new RotatingLeader(name, number(words, 1, DELAY, 1)));
      case "accusation-leader" ->
          atMost(words, 1, new AccusationLeader(name, number(words, 1, DELAY, 1)));
      case "resource-discovery" -> plain(words, new ResourceDiscovery());
      default -> throw new BadValue("'" + name + "' is none of " + String.join(", ", NAMES));
    };
  }

  private static Algorithm<?> plain(List<String> words, Algorithm<?> algorithm) {
    return atMost(words, 0, algorithm);
  }

  private static Algorithm<?> atMost(List<String> words, int parameters, Algorithm<?> algorithm) {
    if (words.size() > parameters + 1) {
      String most = List.of("no parameter", "one parameter", "two parameters").get(parameters);
      throw new BadValue(words.get(0) + " takes " + most);
    }
    return algorithm;
  }

  private static int size(List<String> words) {
    if (words.size() < 2) {
      throw new BadValue(
          "%1$s needs the exact number of peers, as in %1$s:5".formatted(words.get(0)));
    }
    return number(words, 1, 1, 1, MessageAlgorithm.MAX_PEERS);
  }

  private static int number(List<String> words, int position, int otherwise, int least) {
    return number(words, position, otherwise, least, LARGEST);
  }

  private static int number(List<String> words, int position, int otherwise, int least, int most) {
    String word = position < words.size() ? words.get(position) : "" + otherwise;
    if (!word.matches("\\d{1,5}")
        || Integer.parseInt(word) < least
        || Integer.parseInt(word) > most) {
      throw new BadValue(
          "in %s, '%s' must be a number from %s to %s"
              .formatted(String.join(":", words), word, least, most));
    }
    return Integer.parseInt(word);
  }
}
