package dev.diadem.simulator.history;

import dev.diadem.internal.identity.Arc;
import dev.diadem.internal.identity.Key;
import dev.diadem.internal.identity.PeerRef;
import dev.diadem.internal.kernel.Change;
import dev.diadem.internal.kernel.Env;
import dev.diadem.simulator.SimPeer;
import dev.diadem.simulator.Simulation;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Judges that no key has two owners, from the peers' {@code ownership} events. */
final class OwnerJudge {
  /** After a fault has ended, each key has one owner again within this. */
  static final long RECOVERY = 60 * Env.SECOND;

  private record Period(long from, @Nullable Arc range) {}

  private final Truth truth;
  private final Story story;
  private final Map<PeerRef, List<Period>> history = new HashMap<>();
  private final Map<SimPeer, Arc> ranges = new LinkedHashMap<>();
  private long longestOverlap;

  OwnerJudge(Simulation cluster, Truth truth, Story story) {
    this.truth = truth;
    this.story = story;
    cluster.onStart(
        peer ->
            peer.listen(
                change -> {
                  if (change instanceof Change.RangeChanged changed) {
                    onRange(peer, changed.range());
                  }
                }));
  }

  private void onRange(SimPeer peer, @Nullable Arc range) {
    history
        .computeIfAbsent(peer.ref(), unused -> new ArrayList<>())
        .add(new Period(truth.now(), range));
    ranges.remove(peer);
    if (range != null) {
      ranges.put(peer, range);
      String overlap = overlapWith(peer, range);
      if (overlap != null && !truth.disturbed()) {
        story.violate(Guarantee.ONE_OWNER, overlap);
      }
    }
  }

  /** Scrambling changes ranges without an event. */
  void catchUp() {
    ranges.clear();
    truth.running().forEach(peer -> onRange(peer, peer.core().ownership.range()));
  }

  /** Two ranges overlap exactly when one holds the first key of the other. */
  private @Nullable String overlapWith(SimPeer peer, Arc range) {
    for (var other : ranges.entrySet()) {
      Arc theirs = other.getValue();
      if (!other.getKey().equals(peer)
          && other.getKey().running()
          && (range.contains(theirs.from()) || theirs.contains(range.from()))) {
        return peer.name()
            + " owns "
            + range
            + " while "
            + other.getKey().name()
            + " owns "
            + theirs;
      }
    }
    return null;
  }

  /** To be called several times a second, once something connects the peers. */
  void poll() {
    if (truth.sinceLastFault() > longestOverlap && truth.disturbed()) {
      ranges.keySet().removeIf(peer -> !peer.running());
      ranges.forEach(
          (peer, range) -> {
            String overlap = overlapWith(peer, range);
            longestOverlap = overlap == null ? longestOverlap : truth.sinceLastFault();
            if (overlap != null && longestOverlap > RECOVERY) {
              story.violate(Guarantee.ONE_OWNER, "long after the last fault, " + overlap);
            }
          });
    }
  }

  Duration longestOverlap() {
    return Duration.ofNanos(longestOverlap);
  }

  /** Whether a peer owned a key at any instant between two. */
  boolean owned(PeerRef peer, Key key, long from, long until) {
    List<Period> periods = history.getOrDefault(peer, List.of());
    for (int i = 0; i < periods.size(); i++) {
      Arc range = periods.get(i).range;
      if (range != null
          && range.contains(key)
          && periods.get(i).from <= until
          && (i + 1 == periods.size() || periods.get(i + 1).from >= from)) {
        return true;
      }
    }
    return false;
  }
}
