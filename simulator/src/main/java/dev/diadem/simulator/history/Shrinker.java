package dev.diadem.simulator.history;

import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Makes a failing run as small as it can, by dropping faults and peers while the same guarantee
 * breaks.
 */
public final class Shrinker {
  /** Up to this many, every size is tried. */
  private static final int FEW_PEERS = 8;

  /** Enough for every pair of 20 faults. A longer schedule would take too long. */
  private static final int MOST_SUBSETS = 210;

  private final HistoryScenario scenario;
  private final HistoryResult first;
  private HistoryResult smallest;

  private Shrinker(HistoryScenario scenario, HistoryResult failed) {
    this.scenario = scenario;
    this.first = failed;
    this.smallest = failed;
  }

  /** The result names the peers and the faults that replay it. */
  public static HistoryResult shrink(HistoryScenario scenario, HistoryResult failed) {
    var shrinker = new Shrinker(scenario, failed);
    shrinker.shrinkStepwise();
    if (shrinker.keepOneOrTwoFaults()) {
      shrinker.shrinkStepwise();
    }
    return shrinker.smallest;
  }

  private void shrinkStepwise() {
    while (dropFaults() || dropPeers() || dropFaultAtAnotherSize()) {
      // Each success may allow another.
    }
  }

  /**
   * Faults choose their victims among the peers that earlier faults have left. So a run may need
   * each of several faults, and yet fail with one or two of the whole schedule alone.
   */
  private boolean keepOneOrTwoFaults() {
    List<Integer> all = first.faults();
    Stream<List<Integer>> pairs =
        all.stream().flatMap(a -> all.stream().filter(b -> a < b).map(b -> List.of(a, b)));
    return Stream.concat(all.stream().map(List::of), pairs)
        .filter(few -> few.size() < smallest.faults().size())
        .limit(MOST_SUBSETS)
        .anyMatch(few -> stillFails(smallest.peers(), few));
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
    for (int size = 2; size <= Math.min(first.peers(), FEW_PEERS); size++) {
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
