package dev.diadem.internal.failure;

import dev.diadem.internal.kernel.Deadline;
import dev.diadem.internal.kernel.Env;

/** The open question whether one peer is alive. Only a fresh answer or the verdict closes it. */
final class ProbeState {
  static final long PROBE_INTERVAL = 100 * Env.MILLISECOND;
  static final long SUSPECT_AFTER = 2 * PROBE_INTERVAL;
  static final long SUSPICION_INTERVAL = 4 * PROBE_INTERVAL;

  final Deadline timeout;
  final Deadline nextProbe;
  final Deadline nextIndirectProbe;
  final Deadline nextSuspicion;
  long began;

  /** We got "port unreachable" ourselves, and another peer says that it did. */
  boolean refused;

  boolean refusedElsewhere;

  /** The verdict has been put off once because we heard nobody at all. */
  boolean extended;

  ProbeState(Env env) {
    began = env.now();
    timeout = Deadline.after(env, env.settings().tuning().failureTimeout().toNanos());
    nextProbe = Deadline.adaptive(env, SUSPICION_INTERVAL);
    nextIndirectProbe = Deadline.adaptive(env, SUSPICION_INTERVAL);
    nextIndirectProbe.set(SUSPECT_AFTER);
    nextSuspicion = Deadline.adaptive(env, 2 * SUSPICION_INTERVAL);
    nextSuspicion.set(SUSPICION_INTERVAL);
  }
}
