package dev.diadem.cli.inspect;

import dev.diadem.cli.output.Table;
import java.util.ArrayList;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import tools.jackson.databind.JsonNode;

/** Prints who hears whom, from one peer's result of the algorithm {@code reachability}. */
final class ReachabilityMatrix {
  private ReachabilityMatrix() {}

  /** The columns are numbered, since names may be long. */
  static String of(JsonNode result) {
    var hears = new LinkedHashMap<String, List<String>>();
    result
        .at("/state/hears")
        .forEachEntry(
            (peer, heard) -> hears.put(peer, heard.valueStream().map(JsonNode::asString).toList()));
    List<String> peers = List.copyOf(hears.keySet());
    Table table =
        Table.withHeader(
            Stream.concat(
                    Stream.of("", "PEER HEARS"),
                    IntStream.rangeClosed(1, peers.size()).mapToObj(Integer::toString))
                .toArray(String[]::new));
    var oneWay = new ArrayList<String>();
    hears.forEach(
        (peer, heard) -> {
          Stream<String> cells =
              peers.stream()
                  .map(other -> other.equals(peer) ? "-" : heard.contains(other) ? "x" : ".");
          table.row(Stream.concat(Stream.of(peers.indexOf(peer) + 1, peer), cells).toArray());
          heard.stream()
              .filter(other -> !hears.getOrDefault(other, List.of(peer)).contains(peer))
              .forEach(
                  other ->
                      oneWay.add(
                          "One-way: %1$s -> %2$s (%1$s does not hear %2$s)"
                              .formatted(Table.text(other), Table.text(peer))));
        });
    Collections.sort(oneWay);
    return table
        + "\n\n"
        + (oneWay.isEmpty() ? "No link is one-way." : String.join("\n", oneWay))
        + (result.path("stable").asBoolean() ? "" : "\nThis has changed in the last 5 seconds.");
  }
}
