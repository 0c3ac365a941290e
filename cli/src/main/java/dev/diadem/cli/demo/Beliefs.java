package dev.diadem.cli.demo;

import dev.diadem.cli.client.Api;
import dev.diadem.cli.output.Table;
import java.util.List;
import tools.jackson.databind.JsonNode;

/**
 * A table of what each peer believes, with its neighbours compared to those of the legal overlay.
 */
final class Beliefs {
  /** A scrambled name can have 128 bytes. */
  private static final int LONGEST_NAME = 14;

  private final JsonNode legal;
  private final Table table = Table.withHeader("PEER", "NEIGHBOURS", "MEMBERS", "OWNS", "LEADER");

  /** {@code legal} is the answer of {@code /v1/topology} for a legal overlay. */
  Beliefs(JsonNode legal) {
    this.legal = legal;
  }

  /** Adds a peer as its scramble left it. */
  void addScrambled(JsonNode answer) {
    JsonNode state = answer.path("state");
    add(
        answer.path("name"),
        texts(state.path("neighbors")),
        state.path("members").asInt(),
        state.path("range"),
        state.path("leader"));
  }

  /** Adds a peer as it is now. */
  void addPresent(Api peer) {
    JsonNode self = peer.get("/v1/self");
    add(
        self.path("name"),
        peer.get("/v1/neighbors")
            .path("neighbors")
            .valueStream()
            .map(neighbor -> neighbor.path("name").asString())
            .toList(),
        peer.get("/v1/members").path("members").size(),
        self.path("range"),
        peer.get("/v1/leader").at("/leader/name"));
  }

  private void add(
      JsonNode name, List<String> neighbors, int members, JsonNode range, JsonNode leader) {
    List<String> right =
        legal
            .path("peers")
            .valueStream()
            .filter(peer -> peer.path("name").equals(name))
            .flatMap(peer -> texts(peer.path("neighbors")).stream())
            .toList();
    long kept = right.stream().filter(neighbors::contains).count();
    String links =
        neighbors.equals(right)
            ? kept + ", all right"
            : (right.size() - kept) + " lost, " + (neighbors.size() - kept) + " wrong";
    String owns =
        range.isObject() && !range.path("from").equals(range.path("to"))
            ? "from " + brief(range.path("from")) + " up to " + brief(range.path("to"))
            : Table.range(range);
    table.row(name, links, members, owns, brief(leader));
  }

  private static List<String> texts(JsonNode array) {
    return array.valueStream().map(JsonNode::asString).toList();
  }

  private static String brief(JsonNode name) {
    String plain = Table.text(name).replaceAll("[^!-~]", "?");
    return plain.length() > LONGEST_NAME ? plain.substring(0, LONGEST_NAME - 3) + "..." : plain;
  }

  @Override
  public String toString() {
    return table.toString();
  }
}
