package dev.diadem.internal.failure;

import dev.diadem.internal.kernel.Deadline;
import dev.diadem.internal.kernel.Env;
import java.util.function.LongSupplier;

/** The open question whether one peer is alive. Only a fresh answer or the verdict closes it. */
final class ProbeState {
  static final long PROBE_INTERVAL = 100 * Env.MILLISECOND;
  static final long SUSPECT_AFTER = 2 * PROBE_INTERVAL;
  static final long SUSPICION_INTERVAL = 4 * PROBE_INTERVAL;

  /** At 30% loss each way, this many in a row go unanswered about once in 700,000 tries. */
  private static final int MOST_REQUIRED = 20;

  final Deadline timeout;
  final Deadline nextProbe;
  final Deadline nextIndirectProbe;
  final Deadline nextSuspicion;

  /** Until then relays are tried, after we have found the port closed. */
  final Deadline detours;

  /** Until then the probes that were sent just before the verdict may be answered. */
  final Deadline lastProbes;

  long began;

  /** Since the timeout was started, and counted no further than {@link #MOST_REQUIRED}. */
  private int probes;

  /** We got "port unreachable" ourselves, and another peer says that it did. */
  boolean refused;

  boolean refusedElsewhere;

  /** The verdict has been put off once because we heard nobody at all. */
  boolean extended;

  ProbeState(Env env, LongSupplier allowance, LongSupplier answerAllowance) {
    detours = Deadline.adaptive(env, Env.SECOND);
    lastProbes = Deadline.stretched(env, PROBE_INTERVAL, answerAllowance);
    began = env.now();
    timeout = Deadline.after(env, env.settings().tuning().failureTimeout().toNanos());
    nextProbe = Deadline.stretched(env, SUSPICION_INTERVAL, allowance);
    nextIndirectProbe = Deadline.stretched(env, SUSPICION_INTERVAL, allowance);
    nextIndirectProbe.set(SUSPECT_AFTER);
    nextSuspicion = Deadline.stretched(env, 2 * SUSPICION_INTERVAL, allowance);
    nextSuspicion.set(SUSPICION_INTERVAL);
  }

  void restartTimeout() {
    timeout.restart();
    probes = 0;
  }

  void countProbe() {
    probes = Math.min(Math.max(0, probes), MOST_REQUIRED - 1) + 1;
  }

  /**
   * A verdict needs as many probes as half the timeout holds on a quick path. Those to a slow peer
   * are further apart, and a few in a row are easily lost.
   */
  long lackingProbes(long failureTimeout) {
    long required = Math.min(MOST_REQUIRED, failureTimeout / 2 / PROBE_INTERVAL);
    return Math.max(0, required - Math.max(0, probes));
  }
}
