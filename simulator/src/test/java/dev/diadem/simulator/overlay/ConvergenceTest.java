package dev.diadem.simulator.overlay;

import static dev.diadem.simulator.ClusterAssert.expect;
import static java.time.Duration.ofSeconds;
import static org.assertj.core.api.Assertions.assertThat;

import dev.diadem.simulator.EdgeGraph;
import dev.diadem.simulator.Faults;
import dev.diadem.simulator.Shape;
import dev.diadem.simulator.SimPeer;
import dev.diadem.simulator.Simulation;
import java.util.List;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

class ConvergenceTest {
  @Tag("slow")
  @ParameterizedTest
  @EnumSource(names = {"LINE", "STAR", "TREE"})
  void aThousandPeersConvergeUnderLossAndThenStayUnchanged(Shape shape) {
    var cluster = Simulation.seeded(1).faults(Faults.NONE.withLoss(0.1));
    cluster.scheduler().useAllCores();
    cluster.connect(cluster.startMany(1000), shape);

    expect(cluster).toBecomeLegalWithin(ofSeconds(30));

    cluster.faults(Faults.NONE);

    expect(cluster).andToStayUnchangedFor(ofSeconds(20));
  }

  @net.jqwik.api.Tag("slow")
  @Property(tries = 60, seed = "2")
  void delegationNeverDisconnectsTheGraph(
      @ForAll long seed, @ForAll @IntRange(min = 2, max = 24) int size, @ForAll Shape shape) {
    var faults = Faults.NONE.withLoss(0.2).withDuplication(0.1).withStragglers(0.1).withCapacity(8);
    var cluster = Simulation.seeded(seed).faults(faults);
    List<SimPeer> peers = cluster.startMany(size);
    cluster.connect(peers, shape);

    cluster
        .scheduler()
        .afterEachStep(() -> assertThat(new EdgeGraph(peers).connects(peers)).isTrue());

    expect(cluster).toBecomeLegalWithin(ofSeconds(30));
  }
}
