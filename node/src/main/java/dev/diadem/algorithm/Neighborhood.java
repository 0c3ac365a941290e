package dev.diadem.algorithm;

import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.random.RandomGenerator;
import java.util.stream.Stream;

/**
 * What one peer can read in a step. A neighbour is a peer that runs the same algorithm and that has
 * a link with this one in both directions.
 *
 * @param <S> one peer's state
 */
public interface Neighborhood<S> {
  /** The overlay's order of names, which is that of their UTF-8 bytes. */
  Comparator<String> NAME_ORDER =
      (a, b) -> {
        int i = 0;
        while (i < a.length() && i < b.length() && a.charAt(i) == b.charAt(i)) {
          i++;
        }
        return i < a.length() && i < b.length()
            ? a.codePointAt(i) - b.codePointAt(i)
            : a.length() - b.length();
      };

  /** This peer's name. */
  String self();

  /** The neighbours' names, in order. */
  List<String> neighbors();

  /** The state of a neighbour or of this peer. */
  S stateOf(String name);

  /** The tags of a neighbour or of this peer. */
  Map<String, String> tagsOf(String name);

  /** The name of the cluster's leader, if this peer knows one. */
  Optional<String> leader();

  /** The only randomness that a step may use. */
  RandomGenerator random();

  /** This peer's state. */
  default S state() {
    return stateOf(self());
  }

  /** The neighbours' states, in the order of their names. */
  default Stream<S> states() {
    return neighbors().stream().map(this::stateOf);
  }

  /** The neighbour that follows a name, going round to the first. There must be one. */
  default String after(String name) {
    int position = Collections.binarySearch(neighbors(), name, NAME_ORDER);
    return neighbors().get((position < 0 ? -position - 1 : position + 1) % neighbors().size());
  }

  /** The neighbour with this name, or else the one that follows it. There must be one. */
  default String at(String name) {
    return neighbors().contains(name) ? name : after(name);
  }
}
