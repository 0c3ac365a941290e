package dev.diadem.simulator.history;

import static org.assertj.core.api.Assertions.assertThat;

import dev.diadem.TopologyType;
import dev.diadem.View;
import dev.diadem.simulator.OnEveryTopology;
import dev.diadem.simulator.Setting;
import java.util.EnumSet;
import java.util.List;
import java.util.Set;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** A slice of the mixed-fault campaigns in docs/guarantees.md. */
@OnEveryTopology
class HistoryTest {
  private final Setting on;

  HistoryTest(TopologyType topology) {
    on = new Setting(topology);
  }

  private List<HistoryResult> passing(View view, Set<FaultKind> faults, int runs) {
    return passing(
        Histories.scenario(on.tuning(draft -> draft.localView = view == View.LOCAL), faults, 12),
        runs);
  }

  private List<HistoryResult> passing(HistoryScenario scenario, int runs) {
    List<HistoryResult> results =
        on.seeds(runs, runs / 3).parallelStream().map(scenario::run).toList();
    assertThat(results)
        .allSatisfy(
            result ->
                assertThat(result.violation())
                    .as("seed %d: %s", result.seed(), result.story())
                    .isNull());
    return results;
  }

  private static HistoryResult.Tally sum(List<HistoryResult> results) {
    return HistoryResult.Tally.sum(results, HistoryResult::tally);
  }

  @Tag("slow")
  @ParameterizedTest
  @EnumSource
  void everyGuaranteeHoldsUnderMixedFaults(View view) {
    List<HistoryResult> results = passing(view, EnumSet.allOf(FaultKind.class), 100);
    HistoryResult.Tally tally = sum(results);
    HistoryResult.Tally directory = HistoryResult.Tally.sum(results, HistoryResult::directory);

    assertThat(directory.fanOuts()).isGreaterThan(1000);
    assertThat(directory.excusedShare()).isLessThan(0.05);

    assertThat(tally.calls()).isGreaterThan(5000);
    assertThat(tally.excusedShare()).isLessThan(0.05);
  }

  @Tag("slow")
  @ParameterizedTest
  @EnumSource
  void andWithAFifthOfAllPairsCutForGood(View view) {
    List<HistoryResult> results =
        passing(
            Histories.withCutPairs(on.tuning(draft -> draft.localView = view == View.LOCAL)), 30);
    assertThat(results).allMatch(result -> result.story().get(0).contains("pairs are cut"));
    assertThat(sum(results).calls()).isGreaterThan(1500);
  }

  @Tag("slow")
  @ParameterizedTest
  @EnumSource
  void withOnlyJoinsAndLeavesNearlyEveryAnswerIsCompleteAndNoneIsExcused(View view) {
    List<HistoryResult> results = passing(view, Set.of(FaultKind.JOIN, FaultKind.LEAVE), 15);
    HistoryResult.Tally tally = sum(results);

    assertThat(tally.fanOuts()).isGreaterThan(200);
    assertThat(tally.completeShare()).isGreaterThanOrEqualTo(0.99);
    assertThat(tally.excused()).isZero();
    assertThat(results).allMatch(result -> result.expiries() == 0);
  }
}
