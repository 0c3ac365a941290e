package dev.diadem.internal.failure;

import dev.diadem.internal.identity.PeerRef;
import dev.diadem.internal.kernel.Env;
import dev.diadem.internal.kernel.NotState;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;

/**
 * Notices when the others may have given this peer up, because it was paused or has heard nobody.
 * It has to find that out by itself, before it acts on what it knew.
 */
final class Absences {
  private final Env env;
  private final Consumer<Absence> listener;

  @NotState(NotState.Reason.CONFIGURATION)
  private final long timeToVerdict;

  private long lastHeard;
  private long lastBeat;

  /** The latest answer of a neighbour before the table last changed, or -1. */
  private long formerAnswer = -1;

  /** When we last sent anything to each peer that expects our heartbeat. */
  private final Map<PeerRef, Long> lastSent = new LinkedHashMap<>();

  private boolean reported;

  Absences(Env env, Consumer<Absence> listener) {
    this.env = env;
    this.listener = listener;
    long timeout = env.settings().tuning().failureTimeout().toNanos();
    this.timeToVerdict = Math.max(timeout, Heartbeats.LATE_AFTER + timeout / 2);
  }

  /** The least time from our last datagram to another peer's verdict on us. */
  long timeToVerdict() {
    return timeToVerdict;
  }

  /** We may have heard somebody up to one heartbeat later than anybody heard us. */
  boolean outOfTouch() {
    return env.since(lastHeard)
        > Math.max(
            timeToVerdict() - Heartbeats.LATE_AFTER, Heartbeats.LATE_AFTER + Env.SECOND / 10);
  }

  void heard() {
    reportSilence();
    lastHeard = env.now();
    reported = false;
  }

  void keepAnswer(long age) {
    if (age < env.since(formerAnswer)) {
      formerAnswer = env.now() - age;
    }
  }

  boolean hasFormerAnswer() {
    return !isOverdue(formerAnswer);
  }

  void beat(List<PeerRef> watchers) {
    lastBeat = env.now();
    lastSent.clear();
    watchers.forEach(watcher -> lastSent.put(watcher, env.now()));
  }

  /** What is sent in the first step after a pause must not hide that pause. */
  void sent(PeerRef to) {
    Long at = lastSent.get(to);
    if (at != null && !isOverdue(at)) {
      lastSent.put(to, env.now());
    }
  }

  private boolean isOverdue(long lastSign) {
    return env.since(lastSign) > timeToVerdict();
  }

  void tick() {
    if (isOverdue(lastBeat)
        && (lastSent.isEmpty() || lastSent.values().stream().anyMatch(this::isOverdue))) {
      beat(List.of());
      listener.accept(Absence.PAUSED);
    }
    reportSilence();
  }

  private void reportSilence() {
    if (!reported && outOfTouch()) {
      reported = true;
      listener.accept(Absence.OUT_OF_TOUCH);
    }
  }
}
