package dev.diadem.internal.services.members;

import dev.diadem.internal.identity.PeerRef;
import dev.diadem.internal.kernel.Capacity;
import dev.diadem.internal.kernel.Env;
import java.util.HashMap;
import java.util.Map;

/**
 * Tells whether a source's message was held up on its way. Each probe shows its sender's clock, and
 * a source sends one every second while a removal waits in its link.
 */
final class SourceClocks {
  private static final long LATE_AFTER = Env.SECOND;

  /** Long enough for a backlog to drain, and too short for two clocks to drift apart. */
  private static final long KEPT_FOR = 10 * Env.SECOND;

  private static final int MAX_SOURCES = 1024;

  /** What the source's clock showed, and when by ours. */
  private record Reading(long shown, long at) {}

  private final Env env;

  @Capacity(MAX_SOURCES)
  private final Map<PeerRef, Reading> readings = new HashMap<>();

  SourceClocks(Env env) {
    this.env = env;
  }

  /** A probe that a later one has overtaken shows nothing new. */
  void read(PeerRef source, long shown) {
    Reading last = readings.get(source);
    if (last == null ? readings.size() < MAX_SOURCES : shown > last.shown) {
      readings.put(source, new Reading(shown, env.now()));
    }
  }

  /** The time is by the source's clock, or 0 if it gave none. */
  boolean isLate(PeerRef source, long sentAt) {
    Reading reading = readings.get(source);
    return sentAt != 0
        && reading != null
        && env.since(reading.at) <= KEPT_FOR
        && reading.shown + env.since(reading.at) - sentAt > LATE_AFTER;
  }

  void expire() {
    readings.values().removeIf(reading -> env.since(reading.at) > KEPT_FOR);
  }
}
