package dev.diadem.internal.failure;

import dev.diadem.internal.identity.PeerRef;
import dev.diadem.internal.kernel.Env;
import dev.diadem.internal.kernel.NotState;
import dev.diadem.internal.link.Links;
import dev.diadem.internal.path.Paths;
import dev.diadem.internal.path.RoundTrip;

/** When a silent peer has had enough time and enough probes for a verdict, given its round trip. */
final class VerdictTiming {
  /** How often open probes are looked at. */
  static final long PULSE = ProbeState.PROBE_INTERVAL / 2;

  /** However slow round trips are, a verdict waits for this many gaps between probes. */
  private static final int FEWEST_GAPS = 4;

  private final Env env;
  private final Paths paths;
  private final Links links;

  @NotState(NotState.Reason.CONFIGURATION)
  private final long failureTimeout;

  VerdictTiming(Env env, Paths paths, Links links) {
    this.env = env;
    this.paths = paths;
    this.links = links;
    this.failureTimeout = env.settings().tuning().failureTimeout().toNanos();
  }

  boolean isDue(PeerRef peer, ProbeState state) {
    return untilVerdict(peer, state) == 0
        && state.lackingProbes(failureTimeout) == 0
        && state.lastProbes.isDue();
  }

  /** Lacking probes go out just in time for the verdict, but not before an answer is overdue. */
  boolean needsLastProbe(PeerRef peer, ProbeState state) {
    long lacking = state.lackingProbes(failureTimeout);
    long answer = ProbeState.PROBE_INTERVAL + answerAllowance(peer);
    return lacking > 0
        && env.since(state.began) >= answer
        && untilVerdict(peer, state) <= answer + (lacking + 1) * PULSE;
  }

  private long untilVerdict(PeerRef peer, ProbeState state) {
    long gaps = FEWEST_GAPS * probeAllowance(peer) - env.since(state.began);
    long link = failureTimeout / 2 - links.sinceAcknowledged(peer);
    return Math.max(state.timeout.remaining(), Math.max(gaps, link));
  }

  /** How much longer than on a local network to wait for the answer to the last probe. */
  long answerAllowance(PeerRef peer) {
    return Math.min(paths.allowance(peer), RoundTrip.LONGEST_AWAITED);
  }

  /**
   * How much further apart probes are. A slow peer is probed twice in each of its round trips,
   * unless this host is slow too and cannot afford that.
   */
  long probeAllowance(PeerRef peer) {
    return paths.allowance(peer) / (env.localHealth().allowance() > 0 ? 1 : 2);
  }
}
