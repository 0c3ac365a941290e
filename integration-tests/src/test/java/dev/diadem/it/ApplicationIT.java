package dev.diadem.it;

import static java.time.Duration.ofSeconds;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import tools.jackson.databind.JsonNode;

class ApplicationIT {
  @RegisterExtension final Daemons daemons = new Daemons();

  private static String leaderOf(Daemon peer) {
    return peer.get("/v1/leader").at("/leader/name").asString("");
  }

  @Tag("slow")
  @Test
  void duringARollingRestartNoAcknowledgedMessageIsLostAndNoAnswerIsWrong() {
    List<Daemon> first = daemons.legalCluster(5);
    Daemon client = first.get(0);
    var readers = new CopyOnWriteArrayList<>(first.stream().map(Daemon::watch).toList());
    var restarting = new AtomicInteger(-1);
    var load = new Load(client, restarting);

    for (int i = 1; i < 5; i++) {
      restarting.set(i);
      first.get(i).signal("TERM");
      assertThat(first.get(i).awaitExit()).isZero();
      Daemon again =
          daemons.peer(first.get(i).name(), first.get(i).port(), "--seed", client.address());
      daemons.awaitLegal(ofSeconds(60));
      readers.add(again.watch());
    }
    load.stop();

    await()
        .untilAsserted(
            () ->
                assertThat(Load.payloads(readers))
                    .doesNotHaveDuplicates()
                    .containsAll(load.acknowledged));
    assertThat(load.acknowledged).hasSizeGreaterThan(100);
    assertThat(load.wrong).isEmpty();
    System.out.println(
        "Rolling restart: "
            + load.acknowledged.size()
            + " acknowledged, explicit errors "
            + load.errors);
  }

  @Tag("slow")
  @Test
  void everyPeersPathsAreIncompleteWhileOneDoesNotAnswer() {
    List<Daemon> peers = daemons.legalCluster(2, "--failure-timeout", "1m");
    String[] command = {"paths", "--all", "--api", peers.get(0).api()};
    assertThat(Diadem.run(command).code()).isZero();

    peers.get(1).signal("STOP");
    Diadem.Result result = Diadem.run(command);
    peers.get(1).signal("CONT");

    assertThat(result.out()).containsPattern("p00 +p01");
    assertThat(result.err()).contains("incomplete: some peers did not answer");
    assertThat(result.code()).isEqualTo(1);
  }

  @Tag("slow")
  @Test
  void theLeaderSurvivesAJoinAndIsReplacedWhenItIsKilled() {
    List<Daemon> peers = daemons.legalCluster(5);
    Daemon leader =
        peers.stream()
            .filter(peer -> peer.name().equals(leaderOf(peers.get(0))))
            .findFirst()
            .orElseThrow();
    Daemon witness = peers.stream().filter(peer -> !peer.equals(leader)).findFirst().orElseThrow();
    List<JsonNode> events = witness.watch();

    daemons.peer("a-first-name", Daemons.freePort(), "--seed", witness.address());
    daemons.awaitLegal(ofSeconds(60));
    assertThat(events).noneMatch(event -> event.path("type").asString().equals("leader"));

    leader.kill();
    daemons.awaitLegal(ofSeconds(30));
    assertThat(daemons.running().stream().map(ApplicationIT::leaderOf).distinct())
        .singleElement()
        .isNotEqualTo(leader.name());
    List<Instant> removed =
        daemons.running().stream().map(peer -> peer.lastLogged("Member failed")).sorted().toList();
    List<Instant> agreed =
        daemons.running().stream().map(peer -> peer.lastLogged("Leader: ")).sorted().toList();
    System.out.println(
        "From the first removal to the last peer naming the new leader: "
            + Duration.between(removed.get(0), agreed.get(4)).toMillis()
            + " ms");

    String api = witness.api();
    assertThat(Diadem.run("tags", "role=db", "--api", api).out()).containsPattern("role +db");
    assertThat(Diadem.run("query", "--topic", "ping", "--api", api).out().lines()).hasSize(6);
    assertThat(Diadem.run("broadcast", "--topic", "deploy", "v42", "--api", api).out())
        .isEqualTo("Peers reached: 5\n");
    Diadem.run("send", "--peer", "a-first-name", "hello", "--api", api)
        .isOneLineError(1, "no listener");
  }
}
