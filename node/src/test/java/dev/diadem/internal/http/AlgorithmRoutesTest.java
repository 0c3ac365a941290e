package dev.diadem.internal.http;

import static java.time.Duration.ofSeconds;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.diadem.Payload;
import dev.diadem.Peer;
import dev.diadem.PeerBuilder;
import dev.diadem.internal.runtime.api.LocalPeers;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.extension.RegisterExtension;

@Timeout(60)
class AlgorithmRoutesTest {
  @RegisterExtension final LocalPeers peers = new LocalPeers();

  private Peer start(String name, String algorithm, Peer... seeds) {
    return peers.start(LocalPeers.builder(name, seeds).http("127.0.0.1:0").algorithm(algorithm));
  }

  private static void refuses(Peer peer, String method, String path, int status, String why) {
    var answer = Http.of(peer).send(method, path);
    assertThat(answer.statusCode()).as(answer.body()).isEqualTo(status);
    assertThat(answer.body()).contains(why);
  }

  @Tag("slow")
  @Test
  void aSendReachesEveryRankFromEveryPeer() {
    Peer first = start("a", "ranks");
    List<Peer> all =
        Stream.concat(
                Stream.of(first),
                Stream.of("b", "c", "d", "e").map(name -> start(name, "ranks", first)))
            .toList();
    var got = new CopyOnWriteArrayList<String>();
    all.forEach(
        peer ->
            peer.onMessage(
                "t",
                message ->
                    got.add(
                        peer.algorithm("ranks").state().get("rank")
                            + "="
                            + message.payload().text())));
    await()
        .atMost(ofSeconds(40))
        .until(
            () ->
                all.stream()
                    .map(peer -> peer.algorithm("ranks"))
                    .allMatch(result -> result.stable() && result.state().get("size").equals(5)));

    for (Peer peer : all) {
      IntStream.range(0, 5)
          .forEach(rank -> peer.sendToRank(rank, "t", Payload.of("" + rank)).join());
    }

    await().until(() -> got.size() == 25);
    assertThat(got).containsOnly("0=0", "1=1", "2=2", "3=3", "4=4");
  }

  @Test
  void aSendToARankThatCannotBeSaysWhy() {
    Peer peer = start("a", "ranks");

    refuses(peer, "POST", "/v1/send?rank=1", 404, "no peer has the rank 1; the last is 0");
    refuses(peer, "POST", "/v1/send?rank=-1", 400, "0 or more");
    refuses(peer, "POST", "/v1/send?rank=4294967296", 400, "out of range");
    refuses(peer, "POST", "/v1/send?rank=first", 400, "not a whole number");
    refuses(peer, "POST", "/v1/send?rank=0&peer=a", 400, "give either");
    refuses(peer, "POST", "/v1/send?rank=0&timeout=1s", 409, "listener");
    refuses(peer, "POST", "/v1/reset?algorithm=ranks", 400, "has no reset");
    refuses(start("b", "coloring"), "POST", "/v1/send?rank=0", 404, "start it with --algorithm");
  }

  /**
   * The seeds are other loopback addresses, with the port of a peer that is bound to none of them.
   */
  private Peer withSilentSeeds(int count) {
    String port = start("silent", "coloring").self().address().split(":", -1)[1];
    PeerBuilder builder = LocalPeers.builder("a").http("127.0.0.1:0").algorithm("timely-leader");
    IntStream.range(0, count).forEach(i -> builder.seed("127.0.0." + (2 + i) + ":" + port));
    return peers.start(builder);
  }

  @Test
  void aPeerThatHasNotJoinedGivesItsOwnResult() {
    assertThat(Http.of(withSilentSeeds(1)).get("/v1/algorithms/timely-leader?all=true"))
        .isEqualTo(
            Http.json(
                """
            {"peers": [{"name": "a", "state": {"leader": "a", "suspicion": 0}, "stable": false}], "complete": false, "alone": true}"""));
  }

  @Test
  void pastTheLimitOnPeersTheRouteSaysSo() {
    Peer peer = withSilentSeeds(33);

    await()
        .untilAsserted(
            () ->
                refuses(
                    peer,
                    "GET",
                    "/v1/algorithms/timely-leader?all=true",
                    409,
                    "timely-leader is paused: the message schedule is limited to 32 peers, and this peer has 33 seeds"));
  }
}
