package dev.diadem.internal.failure;

import dev.diadem.internal.kernel.Deadline;
import dev.diadem.internal.kernel.Env;
import java.util.function.LongSupplier;

/** The open question whether one peer is alive. Only a fresh answer or the verdict closes it. */
final class ProbeState {
  static final long PROBE_INTERVAL = 100 * Env.MILLISECOND;
  static final long SUSPECT_AFTER = 2 * PROBE_INTERVAL;
  static final long SUSPICION_INTERVAL = 4 * PROBE_INTERVAL;

  final Deadline timeout;
  final Deadline nextProbe;
  final Deadline nextIndirectProbe;
  final Deadline nextSuspicion;

  /** Until then relays are tried, after we have found the port closed. */
  final Deadline detours;

  long began;

  /** We got "port unreachable" ourselves, and another peer says that it did. */
  boolean refused;

  boolean refusedElsewhere;

  /** The verdict has been put off once because we heard nobody at all. */
  boolean extended;

  ProbeState(Env env, LongSupplier allowance) {
    detours = Deadline.adaptive(env, Env.SECOND);
    began = env.now();
    timeout = Deadline.after(env, env.settings().tuning().failureTimeout().toNanos());
    nextProbe = Deadline.stretched(env, SUSPICION_INTERVAL, allowance);
    nextIndirectProbe = Deadline.stretched(env, SUSPICION_INTERVAL, allowance);
    nextIndirectProbe.set(SUSPECT_AFTER);
    nextSuspicion = Deadline.stretched(env, 2 * SUSPICION_INTERVAL, allowance);
    nextSuspicion.set(SUSPICION_INTERVAL);
  }
}
