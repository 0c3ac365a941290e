package dev.diadem.internal.builtin;

import dev.diadem.algorithm.CooperativeReset;
import dev.diadem.algorithm.LocalAlgorithm;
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
          "best-path-tree");

  private BuiltIns() {}

  public static LocalAlgorithm<?> named(String name) {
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
      default -> throw new BadValue("'" + name + "' is none of " + String.join(", ", NAMES));
    };
  }

  private static LocalAlgorithm<?> plain(List<String> words, LocalAlgorithm<?> algorithm) {
    return atMost(words, 0, algorithm);
  }

  private static LocalAlgorithm<?> atMost(
      List<String> words, int parameters, LocalAlgorithm<?> algorithm) {
    if (words.size() > parameters + 1) {
      String most = List.of("no parameter", "one parameter", "two parameters").get(parameters);
      throw new BadValue(words.get(0) + " takes " + most);
    }
    return algorithm;
  }

  private static int number(List<String> words, int position, int otherwise, int least) {
    String word = position < words.size() ? words.get(position) : "" + otherwise;
    if (!word.matches("\\d{1,5}") || Integer.parseInt(word) < least) {
      throw new BadValue(
          "in %s, '%s' must be a number from %s to 99999"
              .formatted(String.join(":", words), word, least));
    }
    return Integer.parseInt(word);
  }
}
