package dev.diadem.simulator;

import dev.diadem.internal.kernel.Count;
import java.time.Duration;
import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * What one run measured. Traffic is counted from the start or the fault until the cluster was
 * legal.
 *
 * @param failure what was wrong at the end, or null if the cluster converged and stayed legal
 * @param linked until every neighbour table was right for the first time
 * @param legal until everything was right and stayed so
 * @param idleBytes UDP payload sent by one peer in a second, once legal and without loss
 * @param trace a hash of every datagram of the run, with its time
 */
public record Result(
    long seed,
    int peers,
    double loss,
    @Nullable String failure,
    Duration linked,
    Duration legal,
    Traffic traffic,
    double meanDegree,
    int maxDegree,
    double meanHops,
    int maxHops,
    double idleBytes,
    long trace,
    List<Sample> curve) {

  /** Totals over all peers. Messages are those of the reliable link. */
  public record Traffic(long messages, long datagrams, long bytes) {
    static Traffic of(Simulation cluster) {
      return new Traffic(
          cluster.total(Count.MESSAGES_SENT),
          cluster.total(Count.DATAGRAMS_SENT),
          cluster.total(Count.BYTES_SENT));
    }

    Traffic since(Traffic before) {
      return new Traffic(
          messages - before.messages, datagrams - before.datagrams, bytes - before.bytes);
    }
  }

  /** How many peers had the right neighbours, and how many the right member list, at one time. */
  public record Sample(Duration time, int peers, int linked, int informed) {}

  /** An exception from a core, with its place unless the JIT has dropped that. */
  public static String describe(RuntimeException thrown) {
    return thrown
        + Stream.of(thrown.getStackTrace()).findFirst().map(place -> " at " + place).orElse("");
  }
}
