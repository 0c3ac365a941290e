package dev.diadem.it;

import static java.time.Duration.ofMillis;
import static java.time.Duration.ofSeconds;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.diadem.bench.Lan;
import dev.diadem.bench.LanPeer;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Function;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.awaitility.core.ThrowingRunnable;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import tools.jackson.databind.JsonNode;

/** The algorithms of the message schedule, and the compact election, on real processes. */
@Tag("slow")
class MessageScheduleIT {
  private static final List<String> FLOODING =
      List.of(
          "timely-leader",
          "dynamic-leader",
          "dynamic-queue-leader:4",
          "dynamic-map-leader:4",
          "flooding-leader:3:1");
  private static final List<String> DIRECT =
      List.of("heartbeat-leader", "rotating-leader", "accusation-leader");
  private static final List<String> NAMES = List.of("a", "b", "c", "d");

  @RegisterExtension final Hosts hosts = new Hosts();
  @RegisterExtension final Daemons daemons = new Daemons();
  @TempDir Path folder;

  private static void eventually(ThrowingRunnable check) {
    await()
        .atMost(ofSeconds(60))
        .pollInterval(ofMillis(500))
        .ignoreExceptions()
        .untilAsserted(check);
  }

  /** Each peer must have named the same live one for 5 s. */
  private static void awaitLeaders(
      List<String> elections, Function<String, Stream<JsonNode>> results) {
    for (String election : elections) {
      eventually(
          () -> {
            List<JsonNode> all = results.apply(election).toList();
            assertThat(all).as(election).allMatch(result -> result.path("stable").asBoolean());
            assertThat(all.stream().map(result -> result.at("/state/leader").asString()).distinct())
                .as(election)
                .hasSize(1)
                .isSubsetOf(NAMES);
          });
    }
  }

  private static void awaitRing(List<LanPeer> peers, List<String> elections) {
    eventually(
        () ->
            assertThat(peers)
                .allSatisfy(
                    peer ->
                        assertThat(
                                peer.get("/v1/algorithms/reachability")
                                    .at("/state/hears")
                                    .toString())
                            .isEqualTo(
                                "{\"a\":[\"d\"],\"b\":[\"a\"],\"c\":[\"b\"],\"d\":[\"c\"]}")));
    awaitLeaders(
        elections, election -> peers.stream().map(peer -> peer.get("/v1/algorithms/" + election)));
  }

  /** The run with a key has every election that needs no more than a ring, and a scramble. */
  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void onARingOfOneWayLinksAllPrintTheRingAndNameOneLeader(boolean withKey) throws IOException {
    Lan lan = hosts.make(4);
    List<String> elections = withKey ? FLOODING : List.of("timely-leader");
    var flags = new ArrayList<>(List.of("--enable-chaos", "--algorithm=reachability"));
    elections.forEach(election -> flags.add("--algorithm=" + election));
    if (withKey) {
      flags.add(
          "--key-file=" + Files.writeString(folder.resolve("key"), Diadem.run("keygen").out()));
    }
    for (int host = 0; host < 4; host++) {
      flags.add("--seed=" + Lan.address(host));
      lan.drop(host, "iifname eth0 ip saddr != " + Lan.address((host + 3) % 4));
    }
    List<LanPeer> peers =
        IntStream.range(0, 4)
            .mapToObj(
                host ->
                    new LanPeer(
                        lan,
                        host,
                        NAMES.get(host),
                        Stream.concat(flags.stream(), Stream.of("--bind=" + Lan.address(host)))
                            .toList()))
            .toList();

    awaitRing(peers, elections);

    for (LanPeer peer : peers) {
      assertThat(peer.command("algorithm reachability"))
          .startsWith(
              """
             PEER HEARS  1  2  3  4
          1  a           -  .  .  x
          2  b           x  -  .  .
          3  c           .  x  -  .
          4  d           .  .  x  -

          One-way: a -> b (a does not hear b)
          One-way: b -> c (b does not hear c)
          One-way: c -> d (c does not hear d)
          One-way: d -> a (d does not hear a)
          No link: a with c
          No link: b with d
          """);
    }
    assertThat(peers.get(0).command("algorithm timely-leader"))
        .containsPattern("PEER +LEADER +SUSPICION +STABLE\na +[a-d] ")
        .contains("in no cluster");
    if (withKey) {
      peers.forEach(peer -> peer.command("chaos corrupt"));
      awaitRing(peers, elections);
    }
  }

  private static List<JsonNode> states(List<Daemon> peers, String algorithm) {
    return peers.stream()
        .map(peer -> peer.get("/v1/algorithms/" + algorithm).path("state"))
        .toList();
  }

  private static void awaitResults(List<Daemon> peers) {
    awaitLeaders(
        DIRECT, election -> peers.stream().map(peer -> peer.get("/v1/algorithms/" + election)));
    eventually(
        () -> {
          assertThat(states(peers, "resource-discovery"))
              .allMatch(state -> state.path("known").size() == 3);
          assertThat(states(peers, "compact-leader"))
              .map(state -> state.path("leader").asBoolean())
              .containsExactly(false, false, false, true);
          assertThat(states(peers, "ranks"))
              .allMatch(state -> state.path("size").asInt() == 4)
              .map(state -> state.path("rank").asInt())
              .containsExactlyInAnyOrder(0, 1, 2, 3);
          assertThat(peers)
              .allMatch(peer -> peer.get("/v1/algorithms/ranks").path("stable").asBoolean());
        });
  }

  @Test
  void thoseThatNeedTwoWayLinksGiveTheirResultsAndAgainAfterAScramble() {
    daemons
        .environment()
        .put(
            "DIADEM_ALGORITHM",
            String.join(",", DIRECT) + ",ranks,resource-discovery,compact-leader");
    int seed = Daemons.freePort();
    List<Daemon> peers =
        NAMES.stream()
            .map(
                name ->
                    daemons.peer(
                        name,
                        name.equals("a") ? seed : Daemons.freePort(),
                        "--enable-chaos",
                        "--seed=127.0.0.1:" + seed))
            .toList();
    awaitResults(peers);

    assertThat(peers.get(0).command("chaos", "corrupt", "--all").code()).isZero();
    daemons.awaitLegal(ofSeconds(60));
    awaitResults(peers);

    peers.forEach(Daemon::watch);
    String rank = states(peers, "ranks").get(2).path("rank").asString();
    assertThat(peers.get(0).command("send", "--rank", rank, "hello").out())
        .isEqualTo("Delivered to c\n");
    assertThat(peers.get(0).command("algorithm", "ranks").out())
        .containsPattern("c +" + rank + " +4 +true");
  }
}
