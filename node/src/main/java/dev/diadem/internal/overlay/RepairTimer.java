package dev.diadem.internal.overlay;

import dev.diadem.internal.kernel.Count;
import dev.diadem.internal.kernel.Env;
import dev.diadem.internal.kernel.NotState;

/** Times each spell from a change or a mismatch until every neighbour agrees again. */
public final class RepairTimer {
  private final Env env;

  @NotState(NotState.Reason.METRIC)
  private long began = -1;

  @NotState(NotState.Reason.METRIC)
  private long lastDuration;

  RepairTimer(Env env) {
    this.env = env;
  }

  void start() {
    began = repairing() ? began : env.now();
  }

  void stop() {
    if (repairing()) {
      lastDuration = env.now() - began;
      began = -1;
      env.count(Count.OVERLAY_REPAIRS);
    }
  }

  public boolean repairing() {
    return began >= 0;
  }

  public double lastSeconds() {
    return (double) lastDuration / Env.SECOND;
  }
}
