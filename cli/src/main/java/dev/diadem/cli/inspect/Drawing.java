package dev.diadem.cli.inspect;

import dev.diadem.cli.output.Table;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.StringJoiner;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import tools.jackson.databind.JsonNode;

/** Pictures of an overlay, drawn from the links that its peers really have. */
public final class Drawing {
  /** Levels that would make the picture wider than this are left out. */
  private static final int MAX_WIDTH = 72;

  private Drawing() {}

  /**
   * One row a peer and one column a level. Each list of a level is a vertical line through its
   * peers.
   */
  public static String text(JsonNode topology) {
    List<JsonNode> peers = topology.path("peers").valueStream().toList();
    int height = peers.stream().mapToInt(peer -> peer.path("levels").size()).max().orElse(0);
    var columns = new ArrayList<List<String>>();
    int width = 0;
    while (columns.size() < height) {
      List<String> column = level(peers, columns.size());
      width += column.get(0).length() + 2;
      if (width > MAX_WIDTH) {
        break;
      }
      columns.add(column);
    }
    var table =
        new Table()
            .row(
                Stream.concat(
                        Stream.of("PEER", "LINKS"),
                        IntStream.range(0, columns.size()).mapToObj(level -> "L" + level))
                    .toArray());
    for (int row = 0; row < peers.size(); row++) {
      JsonNode peer = peers.get(row);
      var cells = new ArrayList<Object>(List.of(peer.path("name"), peer.path("neighbors").size()));
      for (List<String> column : columns) {
        cells.add(column.get(row));
      }
      table.row(cells.toArray());
    }
    String hidden =
        columns.size() < height
            ? "\nLevels from "
                + columns.size()
                + " up are too wide to draw; use --format dot or json."
            : "";
    return table
        + hidden
        + (height == 1 && hasLinksBesidesTheList(peers)
            ? "\nThe links outside this list are not drawn; use --format dot or json."
            : "")
        + (topology.path("legal").asBoolean()
            ? ""
            : "\n\nNot legal:\n" + CheckCommand.violations(topology));
  }

  private static boolean hasLinksBesidesTheList(List<JsonNode> peers) {
    return peers.stream().mapToInt(peer -> peer.path("neighbors").size()).sum()
        > 2 * (peers.size() - 1);
  }

  /** Each lane holds the name that its line is heading for, or nothing while it is free. */
  private static List<String> level(List<JsonNode> peers, int level) {
    var lanes = new ArrayList<String>();
    var rows = new ArrayList<String>();
    for (JsonNode peer : peers) {
      String name = peer.path("name").asString();
      JsonNode links = peer.path("levels").path(level);
      int lane = lanes.indexOf(name);
      boolean reached = lane >= 0;
      if (!reached && !links.isMissingNode()) {
        if (!lanes.contains("")) {
          lanes.add("");
        }
        lane = lanes.indexOf("");
      }
      String right = links.path("right").isString() ? links.path("right").asString() : "";
      String mark = reached ? (right.isEmpty() ? "└●" : "├●") : (right.isEmpty() ? " ●" : "┌●");
      var row = new StringBuilder();
      for (int i = 0; i < lanes.size(); i++) {
        row.append(i == lane ? mark : lanes.get(i).isEmpty() ? "  " : "│ ");
      }
      lanes.replaceAll(target -> target.equals(name) ? "" : target);
      if (lane >= 0) {
        lanes.set(lane, right);
      }
      rows.add(row.toString());
    }
    return rows.stream().map(row -> row + " ".repeat(2 * lanes.size() - row.length())).toList();
  }

  /** A link that both ends have is one line. One that only one end has is a red arrow. */
  static String dot(JsonNode topology) {
    var links = new LinkedHashSet<List<String>>();
    var lines = new StringJoiner("\n  ", "digraph diadem {\n  ", "\n}").add("layout=circo;");
    for (JsonNode peer : topology.path("peers")) {
      lines.add(quoted(peer.path("name")) + ";");
      peer.path("neighbors")
          .forEach(neighbor -> links.add(List.of(quoted(peer.path("name")), quoted(neighbor))));
    }
    for (List<String> link : links) {
      boolean mutual = links.contains(List.of(link.get(1), link.get(0)));
      if (!mutual || link.get(0).compareTo(link.get(1)) < 0) {
        lines.add(link.get(0) + " -> " + link.get(1) + (mutual ? " [dir=none];" : " [color=red];"));
      }
    }
    return lines.toString();
  }

  private static String quoted(JsonNode name) {
    return '"' + Table.text(name).replace("\\", "\\\\").replace("\"", "\\\"") + '"';
  }
}
