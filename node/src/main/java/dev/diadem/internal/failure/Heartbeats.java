package dev.diadem.internal.failure;

import dev.diadem.internal.identity.PeerRef;
import dev.diadem.internal.kernel.Deadline;
import dev.diadem.internal.kernel.EntryFactory;
import dev.diadem.internal.kernel.Env;
import dev.diadem.internal.kernel.Layer;
import dev.diadem.internal.path.Paths;
import dev.diadem.proto.Frame;
import dev.diadem.proto.Heartbeat;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.ObjLongConsumer;

/**
 * Sends a heartbeat once a second to the nearest neighbours by name, and reports those whose own
 * heartbeat is late. Their number does not grow with the cluster, and neither does the idle cost.
 */
final class Heartbeats implements Layer {
  private static final long INTERVAL = Env.SECOND;
  static final long LATE_AFTER = INTERVAL + 200 * Env.MILLISECOND;

  private final Env env;
  private final Paths paths;
  private final MonitoredPeers monitored;
  private final Absences absences;
  private final ObjLongConsumer<PeerRef> onLate;
  private final Map<PeerRef, Deadline> expected = new LinkedHashMap<>();
  private final Deadline nextHeartbeat;

  /**
   * Starts beating.
   *
   * @param onLate told who is late and for how long it has been silent
   */
  Heartbeats(
      Env env,
      Paths paths,
      MonitoredPeers monitored,
      Absences absences,
      ObjLongConsumer<PeerRef> onLate) {
    this.env = env;
    this.paths = paths;
    this.monitored = monitored;
    this.absences = absences;
    this.onLate = onLate;
    this.nextHeartbeat = new Deadline(env, INTERVAL);
  }

  void heard(PeerRef from) {
    Deadline deadline = expected.get(from);
    if (deadline != null) {
      deadline.restart();
      watch();
    }
  }

  /** Nearly every heartbeat comes in time, so waiting for one must not wake an idle peer. */
  private void watch() {
    long soonest = Long.MAX_VALUE;
    for (Deadline deadline : expected.values()) {
      soonest = Math.min(soonest, deadline.remaining());
    }
    env.setWatchdog(soonest);
  }

  @Override
  public void tick() {
    if (nextHeartbeat.wakeWhenDue().restartIfDue()) {
      List<PeerRef> watched = monitored.nearest();
      absences.beat(watched);
      expected.keySet().retainAll(watched);
      for (PeerRef peer : watched) {
        expected.computeIfAbsent(peer, this::newDeadline);
        paths.wire().send(peer, Frame.newBuilder().setHeartbeat(Heartbeat.getDefaultInstance()));
      }
    }
    expected.forEach(
        (peer, deadline) -> {
          if (deadline.restartIfDue()) {
            if (monitored.nearest().contains(peer)) {
              onLate.accept(peer, LATE_AFTER);
            }
          }
        });
    watch();
  }

  @EntryFactory
  private Deadline newDeadline(PeerRef peer) {
    return paths.deadline(peer, LATE_AFTER).started();
  }
}
