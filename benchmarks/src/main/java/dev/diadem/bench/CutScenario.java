package dev.diadem.bench;

import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.SplittableRandom;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/**
 * Sixteen daemons, with 12 of their 120 pairs cut. All change their tags, one is killed and another
 * joins.
 */
public final class CutScenario {
  public static final int PEERS = 16;

  /** The joiner has a host of its own. */
  public static final int HOSTS = PEERS + 1;

  public static final int KILLED = 7;
  public static final String TAG = "new";

  private CutScenario() {}

  /** Cuts the pairs, and returns them. */
  public static Set<List<Integer>> cut(Lan lan, long seed) {
    var random = new SplittableRandom(seed);
    var pairs = new LinkedHashSet<List<Integer>>();
    while (pairs.size() < PEERS * (PEERS - 1) / 20) {
      pairs.add(random.ints(0, PEERS).distinct().limit(2).sorted().boxed().toList());
    }
    pairs.forEach(pair -> lan.cut(pair.get(0), pair.get(1)));
    return pairs;
  }

  /** Does the rest to Diadem's peers, and returns those that then run. */
  public static List<LanPeer> change(Lan lan, List<LanPeer> peers) {
    peers.forEach(peer -> peer.tag(TAG));
    var running = new ArrayList<>(peers);
    running.remove(KILLED).process().destroyForcibly();
    running.add(new LanPeer(lan, PEERS));
    return running;
  }

  /** What every member list should be at the end: each name with its tag. */
  public static Map<String, String> rightList() {
    return IntStream.range(0, HOSTS)
        .filter(host -> host != KILLED)
        .boxed()
        .collect(Collectors.toMap(Contender::name, host -> host < PEERS ? TAG : ""));
  }

  /** Sends from each peer to each other, and counts the failures. */
  public static long failedSends(List<LanPeer> peers) {
    return peers.stream()
        .flatMap(from -> peers.stream().filter(to -> !to.equals(from)).map(to -> from.send(to, 10)))
        .filter(answer -> !answer.isSuccess())
        .count();
  }

  /** Broadcasts from each peer, and counts those that did not reach all. */
  public static long incompleteBroadcasts(List<LanPeer> peers) {
    return peers.stream()
        .map(peer -> peer.post("/v1/broadcast", 10))
        .filter(
            answer -> !answer.isSuccess() || answer.body().path("reached").asInt() != peers.size())
        .count();
  }
}
