package dev.diadem.cli.inspect;

import dev.diadem.cli.output.Table;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.StringJoiner;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import tools.jackson.databind.JsonNode;

/** Prints who hears whom, from one peer's result of the algorithm {@code reachability}. */
final class ReachabilityMatrix {
  private ReachabilityMatrix() {}

  static String of(JsonNode result) {
    var hears = new LinkedHashMap<String, List<String>>();
    result
        .at("/state/hears")
        .forEachEntry(
            (peer, heard) -> hears.put(peer, heard.valueStream().map(JsonNode::asString).toList()));
    var lines = new ArrayList<>(List.of(matrix(hears).toString(), ""));
    lines.addAll(brokenLinks(hears));
    lines.add("A peer whose news does not get here is not shown.");
    if (!result.path("stable").asBoolean()) {
      lines.add("This has changed in the last 5 seconds.");
    }
    return String.join("\n", lines);
  }

  /** The columns are numbered, since names may be long. */
  private static Table matrix(Map<String, List<String>> hears) {
    List<String> peers = List.copyOf(hears.keySet());
    Stream<String> numbers = IntStream.rangeClosed(1, peers.size()).mapToObj(Integer::toString);
    Table table =
        Table.withHeader(
            Stream.concat(Stream.of("", "PEER HEARS"), numbers).toArray(String[]::new));
    hears.forEach(
        (peer, heard) -> {
          Stream<String> cells =
              peers.stream()
                  .map(other -> other.equals(peer) ? "-" : heard.contains(other) ? "x" : ".");
          table.row(Stream.concat(Stream.of(peers.indexOf(peer) + 1, peer), cells).toArray());
        });
    return table;
  }

  private static List<String> brokenLinks(Map<String, List<String>> hears) {
    var oneWay = new ArrayList<String>();
    var missing = new ArrayList<String>();
    var earlier = new HashSet<String>();
    hears.forEach(
        (peer, heard) -> {
          earlier.add(peer);
          var silent = new StringJoiner(", ");
          hears.forEach(
              (other, theirs) -> {
                if (theirs.contains(peer) && !heard.contains(other)) {
                  oneWay.add(
                      "One-way: %1$s -> %2$s (%1$s does not hear %2$s)"
                          .formatted(Table.text(peer), Table.text(other)));
                } else if (!heard.contains(other) && !earlier.contains(other)) {
                  silent.add(Table.text(other));
                }
              });
          if (silent.length() > 0) {
            missing.add("No link: " + Table.text(peer) + " with " + silent);
          }
        });
    oneWay.addAll(missing);
    return oneWay.isEmpty() ? List.of("Each of these peers hears all the others.") : oneWay;
  }
}
