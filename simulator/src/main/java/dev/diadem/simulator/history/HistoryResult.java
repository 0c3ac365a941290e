package dev.diadem.simulator.history;

import dev.diadem.internal.identity.Text;
import java.time.Duration;
import java.util.List;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * What the checker made of one run.
 *
 * @param faults the numbers of those in the schedule that struck
 * @param directory the same counts of the directory's calls, in which finds take the place of
 *     fan-outs
 * @param violation the first guarantee that was broken, or null
 * @param story the faults and the violation, one a line, with their times
 * @param longestOverlap the longest that a key had two owners after the last fault had ended
 * @param expiries the hand-overs that expired, each of which suspends the guarantee of one owner
 */
public record HistoryResult(
    long seed,
    int peers,
    List<Integer> faults,
    Tally tally,
    Tally directory,
    @Nullable Violation violation,
    List<String> story,
    Duration longestOverlap,
    long expiries,
    long trace) {
  /** A guarantee that was broken, and how. */
  public record Violation(Guarantee guarantee, String detail) {
    @Override
    public String toString() {
      return Text.word(guarantee) + ": " + detail;
    }
  }

  /**
   * Counts of calls.
   *
   * @param fanOuts the ranges, broadcasts and queries that were answered, and that no listener
   *     refused
   * @param complete those of them that said so
   * @param excused those that said so and missed a peer, where the docs allow that
   */
  public record Tally(long calls, long fanOuts, long complete, long excused) {
    public static Tally sum(List<HistoryResult> results, Function<HistoryResult, Tally> which) {
      return results.stream().map(which).reduce(new Tally(0, 0, 0, 0), Tally::plus);
    }

    private Tally plus(Tally more) {
      return new Tally(
          calls + more.calls,
          fanOuts + more.fanOuts,
          complete + more.complete,
          excused + more.excused);
    }

    /** Of the calls that can be excused at all. */
    public double excusedShare() {
      return (double) excused / (double) Math.max(1, fanOuts);
    }

    public double completeShare() {
      return fanOuts == 0 ? 1 : (double) complete / (double) fanOuts;
    }
  }
}
