package dev.diadem.simulator.history;

import static java.time.Duration.ofMillis;
import static java.time.Duration.ofSeconds;
import static org.assertj.core.api.Assertions.assertThat;

import dev.diadem.TopologyType;
import dev.diadem.internal.kernel.Tuning;
import dev.diadem.simulator.Setting;
import dev.diadem.simulator.SimPeer;
import dev.diadem.simulator.Simulation;
import dev.diadem.simulator.StalledLinks;
import java.util.Set;
import org.junit.jupiter.api.Test;

class LeaderJudgeTest {
  private final Tuning tuning =
      new Setting(TopologyType.LIST).tuning(draft -> draft.localView = true);
  private final Simulation cluster = Simulation.seeded(1);
  private final Story story = new Story(cluster.scheduler());
  private final Truth truth = new Truth(cluster, story);
  private final LeaderJudge judge = new LeaderJudge(cluster, truth, story);

  private void runFor(int seconds) {
    for (int i = 0; i < 4 * seconds; i++) {
      cluster.runFor(ofMillis(250));
      truth.poll();
      judge.poll();
    }
  }

  /** The others name it by its old offer, and it names itself because it was alone. */
  @Test
  void aPeerThatIsBackAndHasHeardOfNoCandidateIsNotYetProtected() {
    cluster.tuned(tuning.with(draft -> draft.failureTimeout = ofSeconds(60)));
    SimPeer first = cluster.start("d");
    SimPeer b = cluster.start("b", first);
    cluster.start("c", first);
    SimPeer a = cluster.tuned(tuning).start("a", b);
    runFor(10);
    truth.cut(Set.of(a.address()));
    first.leave();
    runFor(10);
    truth.heal(Set.of(a.address()));
    StalledLinks.stall(cluster, b, a, ofSeconds(14));
    cluster.introduce(a, b);
    runFor(13);
    assertThat(cluster.peers())
        .allMatch(peer -> peer.core().election.leader().ref().equals(a.ref()));

    runFor(10);

    assertThat(LeaderJudge.leads(b)).isTrue();
    assertThat(story.violation()).isNull();
  }
}
