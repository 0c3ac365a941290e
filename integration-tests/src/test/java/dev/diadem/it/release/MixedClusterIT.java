package dev.diadem.it.release;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.time.Duration.ofSeconds;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.diadem.internal.identity.Digests;
import dev.diadem.internal.identity.Name;
import dev.diadem.it.Daemon;
import dev.diadem.it.Daemons;
import dev.diadem.it.Diadem;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.TreeSet;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.Function;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import tools.jackson.databind.JsonNode;

/** What a release lacks must still be right in a cluster that has its peers. */
@ForEachRelease
class MixedClusterIT {
  @RegisterExtension final Daemons daemons = new Daemons();
  private final Build release;

  MixedClusterIT(Build release) {
    this.release = release;
  }

  /** Peers p0, p2 and so on are the release's, and p0 leads. The first four have the role db. */
  private List<Daemon> cluster(int size, String... flags) {
    int seed = Daemons.freePort();
    for (int i = 0; i < size; i++) {
      var line =
          new ArrayList<>(
              List.of("--seed=127.0.0.1:" + seed, "--tag=role=" + (i < 4 ? "db" : "web")));
      line.addAll(List.of(flags));
      daemons
          .from((i % 2 == 0 ? release : Build.CURRENT).distribution())
          .peer("p" + i, i == 0 ? seed : Daemons.freePort(), line.toArray(String[]::new));
      if (i == 0) {
        assertThat(daemons.running().get(0).command("check", "--wait=90s").code()).isZero();
      }
    }
    List<Daemon> peers = daemons.running();
    assertThat(peers.get(1).command("check", "--wait=90s", "--peers=" + size).code()).isZero();
    return peers;
  }

  private static JsonNode post(Daemon peer, String path) {
    return Diadem.JSON.readTree(peer.send("POST", path, "").body());
  }

  /** On the list, each call has to pass through released peers that it is not for. */
  @ParameterizedTest
  @CsvSource({"skip-plus, full", "list, local"})
  void aTagFilterReachesTheMembersThatMatchAndNoOther(String topology, String view) {
    List<Daemon> peers = cluster(8, "--topology=" + topology, "--view=" + view);
    var got = new CopyOnWriteArrayList<String>();
    for (Daemon peer : peers) {
      peer.watch(
          event -> {
            if (event.has("topic")) {
              got.add(event.path("topic").asString() + " at " + peer.name());
            }
          });
    }
    Daemon caller = peers.get(7);
    // No member list can be waited for between a change and the next call.
    peers.get(2).send("PUT", "/v1/tags", "{}");
    peers.get(6).send("PUT", "/v1/tags", "{\"role\": \"db\"}");
    List<String> matching = List.of("p0", "p1", "p3", "p6");

    JsonNode broadcast = post(caller, "/v1/broadcast?topic=db&tag=role=db");
    JsonNode query = post(caller, "/v1/query?topic=ping&tag=role=db");
    JsonNode range = caller.get("/v1/range?tag=role=db");
    post(caller, "/v1/query?topic=asked&tag=role=db&timeout=2s");
    post(caller, "/v1/broadcast?topic=last");

    assertThat(broadcast.path("reached").asInt()).isEqualTo(4);
    assertThat(query.findValuesAsString("from")).isEqualTo(matching);
    assertThat(range.findValuesAsString("name")).isEqualTo(matching);
    assertThat(List.of(broadcast, query, range))
        .allMatch(answer -> answer.path("complete").asBoolean());
    await().until(() -> got.stream().filter(line -> line.startsWith("last")).count() == 8);
    assertThat(got.stream().filter(line -> !line.startsWith("last")))
        .containsExactlyInAnyOrderElementsOf(
            matching.stream()
                .flatMap(name -> Stream.of("db at " + name, "asked at " + name))
                .toList());
  }

  @Test
  void aReleasedLeaderCannotResignAndACurrentOneCanToAReleasedPeer() {
    List<Daemon> peers = cluster(4);
    assertThat(peers.get(1).command("leader", "resign").err()).contains("p0", "cannot resign");
    peers.get(0).command("leave");
    assertThat(peers.get(1).command("check", "--wait=30s", "--peers=3").code()).isZero();

    // Whichever took over, only a current peer can pass the lead on.
    String leader = peers.get(1).get("/v1/leader").at("/leader/name").asString();
    for (int turn = 0; turn < 2 && !leader.equals("p2"); turn++) {
      leader = post(peers.get(3), "/v1/leader/resign").at("/leader/name").asString();
    }

    assertThat(leader).isEqualTo("p2");
    assertThat(peers.get(2).command("check", "--wait=30s", "--peers=3").code()).isZero();
  }

  /** The holder, a hop on the way, or only a bystander may be the released peer. */
  @ParameterizedTest
  @ValueSource(strings = {"full", "local"})
  void theDirectoryRefusesUntilTheLastReleasedPeerHasGoneAndHashesWorkThroughout(String view) {
    List<Daemon> peers = cluster(4, "--view=" + view);
    peers.forEach(Daemon::watch);
    Daemon caller = peers.get(1);
    var holders = new TreeSet<String>();
    for (int i = 0; holders.size() < peers.size(); i++) {
      long hash = Digests.sha256(("k" + i).getBytes(UTF_8));
      String holder =
          peers.stream()
              .map(Daemon::name)
              .min(Comparator.comparingLong(name -> Name.of(name).bits() ^ hash ^ Long.MIN_VALUE))
              .orElseThrow();
      if (holders.add(holder)) {
        for (String method : List.of("PUT", "GET")) {
          var refusal = caller.send(method, "/v1/directory?key=k" + i, "");
          assertThat(refusal.statusCode()).as(refusal.body()).isEqualTo(409);
          assertThat(refusal.body()).contains("upgrade every peer");
        }
        assertThat(caller.get("/v1/lookup?by=hash&key=k" + i).at("/owner/name").asString())
            .isEqualTo(holder);
        assertThat(post(caller, "/v1/send?by=hash&key=k" + i).at("/owner/name").asString())
            .isEqualTo(holder);
      }
    }
    assertThat(caller.metric("diadem_directory_entries")).isZero();

    Stream.of(peers.get(0), peers.get(2)).forEach(old -> old.command("leave"));
    assertThat(caller.command("check", "--wait=30s", "--peers=2").code()).isZero();

    await().until(() -> caller.send("PUT", "/v1/directory?key=k0", "v").statusCode() == 200);
    assertThat(peers.get(3).get("/v1/directory?key=k0").findValuesAsString("name"))
        .containsExactly("p1");
  }

  /** The released peers would each pick the first colour, and be members, if they heard nobody. */
  @Test
  void theAlgorithmsThatAskOneNeighborKeepLockStepWithReleasedPeers() {
    List<Daemon> peers =
        cluster(
            4,
            "--topology=list",
            "--algorithm=coloring",
            "--algorithm=independent-set",
            "--algorithm=matching");
    Function<String, List<String>> results =
        algorithm ->
            peers.stream()
                .map(peer -> peer.get("/v1/algorithms/" + algorithm).path("state").toString())
                .toList();

    await()
        .atMost(ofSeconds(60))
        .untilAsserted(
            () -> {
              List<String> colors = results.apply("coloring");
              assertThat(IntStream.range(1, 4))
                  .noneMatch(i -> colors.get(i).equals(colors.get(i - 1)));
              assertThat(results.apply("independent-set"))
                  .map(state -> state.contains("true"))
                  .containsExactly(true, false, true, false);
              assertThat(String.join("", results.apply("matching")).replaceAll("[^0-3]", ""))
                  .isIn("1032", "21");
            });
  }
}
