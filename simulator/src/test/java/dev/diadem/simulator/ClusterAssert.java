package dev.diadem.simulator;

import static org.assertj.core.api.Assertions.assertThat;

import dev.diadem.internal.kernel.Change;
import dev.diadem.internal.kernel.Count;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Collections;
import java.util.List;

/** Lets a test say what a cluster must do, and names the seed and the flaw when it does not. */
public record ClusterAssert(Simulation cluster) {
  public static ClusterAssert expect(Simulation cluster) {
    return new ClusterAssert(cluster);
  }

  public ClusterAssert toBecomeLegalWithin(Duration limit) {
    assertThat(cluster.runUntilLegal(limit))
        .withFailMessage(
            () -> "seed %d, after %s: %s".formatted(cluster.seed(), limit, Referee.flaw(cluster)))
        .isPresent();
    return this;
  }

  /** Legal now, and no table changes and no event is published for this long. */
  public void andToStayUnchangedFor(Duration period) {
    assertThat(Referee.flaw(cluster)).as("seed %d", cluster.seed()).isNull();
    long changes = cluster.total(Count.NEIGHBOR_CHANGES);
    List<Change> events = record(cluster.peers());
    cluster.runFor(period);
    assertThat(events).as("events with seed %d", cluster.seed()).isEmpty();
    assertThat(cluster.total(Count.NEIGHBOR_CHANGES)).as("table changes").isEqualTo(changes);
    assertThat(Referee.flaw(cluster)).isNull();
  }

  public static List<Change> record(Collection<SimPeer> peers) {
    List<Change> events = Collections.synchronizedList(new ArrayList<>());
    peers.forEach(peer -> peer.listen(events::add));
    return events;
  }
}
