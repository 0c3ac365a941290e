package dev.diadem.it;

import static java.time.Duration.ofMillis;
import static java.time.Duration.ofSeconds;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import tools.jackson.databind.JsonNode;

class AlgorithmsIT {
  private static final List<String> ALL =
      List.of(
          "spanning-tree",
          "aging-leader",
          "coloring",
          "independent-set",
          "matching",
          "unison",
          "alliance",
          "best-path-tree",
          "best-path-tree:bottleneck:8",
          "best-path-tree:reliability");

  @RegisterExtension final Daemons daemons = new Daemons();
  private final Map<String, List<String>> links = new TreeMap<>();

  /** Judges one field of each peer's state beside those of its neighbours. */
  private interface Rule {
    boolean holds(String peer, JsonNode own, Map<String, JsonNode> around);
  }

  private void demand(String algorithm, Rule rule) {
    JsonNode answer = daemons.running().get(0).get("/v1/algorithms/" + algorithm + "?all=true");
    var states = new TreeMap<String, JsonNode>();
    answer
        .path("peers")
        .forEach(peer -> states.put(peer.path("name").asString(), peer.path("state")));
    assertThat(answer.findValues("stable"))
        .as(algorithm)
        .hasSize(links.size())
        .allMatch(JsonNode::asBoolean);
    links.forEach(
        (peer, neighbors) ->
            assertThat(
                    rule.holds(
                        peer,
                        states.get(peer),
                        neighbors.stream().collect(Collectors.toMap(name -> name, states::get))))
                .as("%s at %s: %s", algorithm, peer, states)
                .isTrue());
  }

  private static boolean any(Map<String, JsonNode> around, Predicate<JsonNode> test) {
    return around.values().stream().anyMatch(test);
  }

  private static boolean member(JsonNode state) {
    return state.path("member").asBoolean();
  }

  private static boolean belowParent(JsonNode own, Map<String, JsonNode> around, String field) {
    JsonNode parent = around.get(own.path("parent").asString(""));
    return parent != null && own.path(field).asInt() == parent.path(field).asInt() + 1;
  }

  private void awaitLegalResults() {
    daemons.awaitLegal(ofSeconds(60));
    links.clear();
    daemons
        .running()
        .forEach(
            peer ->
                links.put(
                    peer.name(),
                    peer.get("/v1/neighbors").path("neighbors").findValuesAsString("name")));
    String least = daemons.running().get(0).name();
    String leader = daemons.running().get(0).get("/v1/leader").at("/leader/name").asString();
    await()
        .atMost(ofSeconds(90))
        .pollInterval(ofMillis(500))
        .untilAsserted(
            () -> {
              demand(
                  "spanning-tree",
                  (peer, own, around) ->
                      own.path("root").asString().equals(least)
                          && (peer.equals(least) || belowParent(own, around, "level")));
              demand(
                  "aging-leader",
                  (peer, own, around) -> own.path("leader").asString().equals(least));
              demand(
                  "coloring",
                  (peer, own, around) ->
                      own.path("color").asInt() <= around.size() + 1 && !any(around, own::equals));
              demand(
                  "independent-set",
                  (peer, own, around) -> member(own) != any(around, AlgorithmsIT::member));
              demand(
                  "matching",
                  (peer, own, around) ->
                      own.path("partner").isNull()
                          ? !any(around, other -> other.path("partner").isNull())
                          : around
                              .get(own.path("partner").asString())
                              .path("partner")
                              .asString("")
                              .equals(peer));
              // The peers are not read at one instant, and the clocks tick once a second.
              demand(
                  "unison",
                  (peer, own, around) ->
                      !any(
                          around,
                          other ->
                              Math.abs(other.path("clock").asLong() - own.path("clock").asLong())
                                  > 1));
              demand(
                  "alliance",
                  (peer, own, around) ->
                      member(own)
                          ? any(around, other -> !member(other))
                          : any(around, AlgorithmsIT::member));
              for (String tree : ALL.subList(7, 10)) {
                demand(
                    tree,
                    (peer, own, around) ->
                        peer.equals(leader)
                            ? own.path("parent").isNull()
                            : belowParent(own, around, "hops"));
              }
            });
  }

  @Tag("slow")
  @Test
  void eachGivesALegalResultAndAgainAfterACrashAndAScramble() {
    daemons.environment().put("DIADEM_ALGORITHM", String.join(",", ALL));
    List<Daemon> peers = daemons.legalCluster(6, "--enable-chaos");
    awaitLegalResults();
    peers.get(0).kill();
    awaitLegalResults();
    daemons.running().forEach(peer -> peer.send("POST", "/v1/chaos/corrupt", ""));
    awaitLegalResults();

    String api = peers.get(3).api();
    assertThat(Diadem.run("algorithm", "coloring", "--api", api).out())
        .containsPattern("PEER +COLOR +STABLE\np01 +\\d +true")
        .hasLineCount(6);
    double resets = peers.get(5).metric("diadem_algorithm_resets_total");
    assertThat(Diadem.run("reset", "alliance", "--api", api).out()).isEqualTo("Reset alliance\n");
    assertThat(peers.get(5).metric("diadem_algorithm_resets_total")).isEqualTo(resets + 1);
    Diadem.run("reset", "coloring", "--api", api).isOneLineError(2, "has no reset");
    Diadem.run("algorithm", "colouring", "--api", api).isOneLineError(1, "no peer runs");
    Diadem.run("node", "--cluster", "c", "--algorithm", "colouring")
        .isOneLineError(2, "did you mean 'coloring'");
    Diadem.run("node", "--cluster", "c", "--algorithm", "alliance:1:1")
        .isOneLineError(2, "--algorithm", "greater");
  }
}
