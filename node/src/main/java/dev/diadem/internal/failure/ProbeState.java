package dev.diadem.internal.failure;

import dev.diadem.internal.kernel.ArbitraryState;
import dev.diadem.internal.kernel.Deadline;
import dev.diadem.internal.kernel.Env;
import dev.diadem.internal.kernel.Scramblable;

/** The open question whether one peer is alive. Only a fresh answer or the verdict closes it. */
final class ProbeState implements Scramblable {
  static final long PROBE_INTERVAL = 100 * Env.MILLISECOND;
  static final long SUSPECT_AFTER = 2 * PROBE_INTERVAL;
  static final long ALARM_INTERVAL = 4 * PROBE_INTERVAL;

  final Deadline verdict;
  final Deadline nextProbe;
  final Deadline nextDetour;
  final Deadline nextAlarm;
  long began;

  /** We got "port unreachable" ourselves, and another peer says that it did. */
  boolean refused;

  boolean refusedElsewhere;

  /** The verdict has been put off once because we heard nobody at all. */
  boolean excused;

  ProbeState(Env env) {
    began = env.now();
    verdict = Deadline.after(env, env.settings().tuning().failureTimeout().toNanos());
    nextProbe = Deadline.elastic(env, ALARM_INTERVAL);
    nextDetour = Deadline.elastic(env, ALARM_INTERVAL);
    nextDetour.set(SUSPECT_AFTER);
    nextAlarm = Deadline.elastic(env, 2 * ALARM_INTERVAL);
    nextAlarm.set(ALARM_INTERVAL);
  }

  @Override
  public void scramble(ArbitraryState chaos) {
    chaos.scramble(verdict, nextProbe, nextDetour, nextAlarm);
    began = chaos.time();
    refused = chaos.flip();
    refusedElsewhere = chaos.flip();
    excused = chaos.flip();
  }
}
