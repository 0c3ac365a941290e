package dev.diadem.simulator.history;

import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * Makes a failing run as small as it can, by dropping faults and peers while the same guarantee
 * breaks.
 */
public final class Shrinker {
  /** Up to this many, every size is tried. */
  private static final int FEW_PEERS = 8;

  private final HistoryScenario scenario;
  private final int peersAtFirst;
  private HistoryResult smallest;

  private Shrinker(HistoryScenario scenario, HistoryResult failed) {
    this.scenario = scenario;
    this.peersAtFirst = failed.peers();
    this.smallest = failed;
  }

  /** The result names the peers and the faults that replay it. */
  public static HistoryResult shrink(HistoryScenario scenario, HistoryResult failed) {
    var shrinker = new Shrinker(scenario, failed);
    while (shrinker.dropFaults() || shrinker.dropPeers() || shrinker.dropFaultAtAnotherSize()) {
      // Each success may allow another.
    }
    return shrinker.smallest;
  }

  private boolean dropFaults() {
    boolean dropped = false;
    var order = new ArrayList<>(smallest.faults());
    Collections.reverse(order);
    for (int number : order) {
      dropped |= stillFails(smallest.peers(), without(number));
    }
    return dropped;
  }

  /**
   * A fault may be needed only because it shifts the timing or the victims of the others. Another
   * number of peers shifts those too, and a fault fewer is worth more to a reader than a peer
   * fewer.
   */
  private boolean dropFaultAtAnotherSize() {
    for (int size = 2; size <= Math.min(peersAtFirst, FEW_PEERS); size++) {
      for (int number : smallest.faults()) {
        if (size != smallest.peers() && stillFails(size, without(number))) {
          return true;
        }
      }
    }
    return false;
  }

  private List<Integer> without(int number) {
    return smallest.faults().stream().filter(other -> other != number).toList();
  }

  private boolean dropPeers() {
    int size = smallest.peers();
    return IntStream.concat(
            IntStream.range(2, Math.min(size, FEW_PEERS)),
            IntStream.of(size / 2, size - 1).filter(fewer -> fewer >= FEW_PEERS))
        .anyMatch(fewer -> stillFails(fewer, smallest.faults()));
  }

  private boolean stillFails(int peers, List<Integer> faults) {
    HistoryResult result = scenario.reducedTo(peers, faults).run(smallest.seed());
    boolean same = guarantee(result) == guarantee(smallest);
    smallest = same ? result : smallest;
    return same;
  }

  private static @Nullable Guarantee guarantee(HistoryResult result) {
    return result.violation() == null ? null : result.violation().guarantee();
  }
}
