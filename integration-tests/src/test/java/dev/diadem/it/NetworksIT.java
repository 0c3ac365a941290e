package dev.diadem.it;

import static java.time.Duration.ofMillis;
import static java.time.Duration.ofMinutes;
import static java.time.Duration.ofSeconds;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.diadem.bench.CutScenario;
import dev.diadem.bench.Lan;
import dev.diadem.bench.LanPeer;
import java.io.IOException;
import java.time.Duration;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import tools.jackson.databind.JsonNode;

/** Daemons on a partly broken network, each in a network namespace of its own. */
@Tag("slow")
class NetworksIT {
  private static final Duration SOON = ofSeconds(30);

  @RegisterExtension final Hosts hosts = new Hosts();

  private static List<JsonNode> listen(List<LanPeer> peers) {
    var events = new CopyOnWriteArrayList<JsonNode>();
    peers.forEach(peer -> peer.listen(events::add));
    return events;
  }

  private static List<String> types(List<JsonNode> events) {
    return events.stream().map(event -> event.path("type").asString()).toList();
  }

  @Test
  void allCallsCrossACutPairAndAWarningNamesIt() throws IOException {
    Lan lan = hosts.make(6);
    List<LanPeer> peers = LanPeer.legalCluster(lan, 6);
    List<JsonNode> events = listen(peers);
    LanPeer c = peers.get(2);
    LanPeer d = peers.get(3);
    lan.cut(2, 3);
    assertThat(CutScenario.failedSends(peers)).isZero();
    assertThat(CutScenario.incompleteBroadcasts(peers)).isZero();
    d.tag("x");
    await()
        .atMost(SOON)
        .until(() -> peers.stream().allMatch(peer -> peer.members().get(d.name()).equals("x")));
    await()
        .atMost(SOON)
        .until(() -> c.log().contains("WARN  No direct datagram from n02 reaches n03"));
    assertThat(c.command("paths")).containsPattern("n03 +n0[0145] ");
    assertThat(peers.get(0).command("paths --all")).containsPattern("n02 +n03 +n0[0145] ");
    assertThat(peers.get(0).command("check"))
        .startsWith("Legal: 6 peers")
        .containsPattern("n02 +n03 +n0[0145]");
    assertThat(
            Daemon.metric(
                lan.run(2, "curl -s --noproxy 127.0.0.1 127.0.0.1:7471/metrics"),
                "diadem_paths_relayed"))
        .isOne();
    assertThat(types(events)).doesNotContain("failed", "leader", "ownership");

    lan.run(2, "nft flush ruleset");
    lan.run(3, "nft flush ruleset");
    await().atMost(SOON).until(() -> c.pathTo(d).path("via").isNull());
  }

  @Test
  void aTenthOfAllPairsCutLeavesNoListWrong() throws IOException {
    Lan lan = hosts.make(CutScenario.HOSTS);
    List<LanPeer> before = LanPeer.legalCluster(lan, CutScenario.PEERS);
    assertThat(CutScenario.cut(lan, 1)).hasSize(12);
    List<LanPeer> peers = CutScenario.change(lan, before);
    await()
        .atMost(SOON)
        .untilAsserted(
            () ->
                assertThat(peers)
                    .allSatisfy(
                        peer -> assertThat(peer.members()).isEqualTo(CutScenario.rightList())));
    listen(peers);
    assertThat(CutScenario.failedSends(peers)).isZero();
    assertThat(CutScenario.incompleteBroadcasts(peers)).isZero();
  }

  @Test
  void everythingArrivesThroughAPathThatDropsLargePackets() throws IOException {
    Lan lan = hosts.make(3);
    List<LanPeer> peers = LanPeer.legalCluster(lan, 3);
    List<JsonNode> events = listen(peers.subList(2, 3));
    LanPeer b = peers.get(1);
    lan.drop(2, "iif eth0 ip length gt 1100");
    assertThat(b.post("/v1/broadcast", 2000).isSuccess()).isTrue();
    assertThat(b.send(peers.get(2), 1).isSuccess()).isTrue();
    await().atMost(SOON).until(() -> b.log().contains("No large datagram from n01 reaches n02"));
    assertThat(b.pathTo(peers.get(2)).path("maxDatagram").asInt()).isBetween(972, 1072);
    assertThat(types(events)).filteredOn("message"::equals).hasSize(2);
  }

  @Test
  void aMebibyteCrossesToAFarSiteAndASmallMessageOvertakesIt() throws IOException {
    Lan lan = hosts.make(2);
    lan.delay(1, 100, 200, 1);
    List<LanPeer> peers = LanPeer.legalCluster(lan, 2);
    List<JsonNode> events = listen(peers.subList(1, 2));
    LanPeer a = peers.get(0);
    long before = bytesSent(lan);
    var large =
        CompletableFuture.supplyAsync(() -> a.post("/v1/send?peer=n01&topic=large", 1 << 20));
    await().atMost(SOON).pollInterval(ofMillis(20)).until(() -> bytesSent(lan) > before + 10_000);
    assertThat(a.post("/v1/send?peer=n01&topic=small", 1).isSuccess()).isTrue();
    assertThat(large.join().isSuccess()).as("%s", large.join()).isTrue();
    await()
        .atMost(SOON)
        .untilAsserted(
            () ->
                assertThat(
                        events.stream()
                            .filter(event -> event.has("topic"))
                            .map(event -> event.path("topic").asString()))
                    .containsExactly("small", "large"));
    assertThat(a.post("/v1/send?peer=n01&timeout=200ms", 1 << 20).status()).isEqualTo(504);
  }

  private static long bytesSent(Lan lan) {
    return Long.parseLong(lan.run(0, "cat /sys/class/net/eth0/statistics/tx_bytes").strip());
  }

  @Test
  void aFullLinkRefusesTheExcessAndDeliversTheRest() throws IOException {
    Lan lan = hosts.make(2);
    lan.limitRate(0, 2);
    List<LanPeer> peers = LanPeer.legalCluster(lan, 2);
    List<JsonNode> events = listen(peers.subList(1, 2));
    List<CompletableFuture<Integer>> sends =
        Stream.generate(
                () ->
                    CompletableFuture.supplyAsync(
                        () -> peers.get(0).send(peers.get(1), 1 << 20).status(),
                        task -> new Thread(task).start()))
            .limit(8)
            .toList();
    List<Integer> statuses = sends.stream().map(CompletableFuture::join).toList();
    assertThat(statuses).containsOnly(200, 429);
    await()
        .atMost(SOON)
        .until(
            () ->
                Collections.frequency(types(events), "message")
                    == Collections.frequency(statuses, 200));
  }

  /**
   * The bound is the failure timeout with room for a busy host. Timers that followed the slow peer
   * would take 7 s and more.
   */
  @Test
  void aSlowMemberStaysAndDelaysNoVerdictOnAnother() throws IOException {
    Lan lan = hosts.make(6);
    lan.delay(2, 500, 1500, 0);
    List<LanPeer> peers = LanPeer.legalCluster(lan, 6);
    LanPeer c = peers.get(2);
    LanPeer d = peers.get(3);
    List<JsonNode> events = listen(List.of(peers.get(0), peers.get(1), peers.get(4), peers.get(5)));
    c.listen(event -> {});
    assertThat(peers.get(5).send(c, 10).isSuccess()).isTrue();
    assertThat(peers.get(1).pathTo(c).path("rttMillis").asDouble()).isBetween(1000.0, 3100.0);
    lan.run("kill -STOP " + d.process().pid());
    await().atMost(ofSeconds(6)).until(() -> Collections.frequency(types(events), "failed") == 4);
    assertThat(events)
        .filteredOn(event -> event.path("type").asString().equals("failed"))
        .allMatch(event -> event.at("/member/name").asString().equals(d.name()));
    peers.get(0).awaitLegal(5, ofMinutes(1));
  }
}
