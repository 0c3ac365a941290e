package dev.diadem.internal.failure;

import dev.diadem.internal.identity.PeerRef;
import dev.diadem.internal.kernel.Env;
import dev.diadem.internal.wire.Wire;
import dev.diadem.proto.Frame;
import dev.diadem.proto.IndirectProbe;
import dev.diadem.proto.ProbeToken;
import dev.diadem.proto.Suspicion;
import java.util.ArrayList;

/**
 * Spreads suspicion of a neighbour among its other neighbours, so that far links need no
 * heartbeats, and knows whether this peer can still hear anybody.
 */
final class Suspicions {
  private static final int HELPERS = 3;

  /** A peer with two neighbours hears a heartbeat at least twice in this time. */
  private static final long ISOLATED_AFTER = 1100 * Env.MILLISECOND;

  private final Env env;
  private final Wire wire;
  private final MonitoredPeers monitored;
  private long lastHeard;

  Suspicions(Env env, Wire wire, MonitoredPeers monitored) {
    this.env = env;
    this.wire = wire;
    this.monitored = monitored;
  }

  void heard() {
    lastHeard = env.now();
  }

  /** When several neighbours all fall silent, the fault is more likely ours than theirs. */
  boolean isolated() {
    return monitored.neighbors().size() > 1 && env.since(lastHeard) > ISOLATED_AFTER;
  }

  /**
   * Each recipient passes the suspicion on only if its own probes fail too, so a false one dies.
   */
  void spread(PeerRef suspect, ProbeState state) {
    long silent = env.settings().tuning().failureTimeout().toNanos() - state.timeout.remaining();
    var suspicion =
        Suspicion.newBuilder()
            .setSuspect(suspect.wire())
            .setSilentMillis((int) (silent / Env.MILLISECOND))
            .setRefused(state.refused);
    for (PeerRef other : monitored.sharedWith(suspect)) {
      wire.send(other, Frame.newBuilder().setSuspicion(suspicion));
    }
  }

  /** Probes through a few other neighbours, in case only our own path to the suspect is broken. */
  void probeIndirectly(PeerRef suspect, ProbeToken token) {
    var helpers = new ArrayList<>(monitored.neighbors());
    helpers.remove(suspect);
    var indirect =
        IndirectProbe.newBuilder()
            .setAsker(env.self().wire())
            .setTarget(suspect.wire())
            .setToken(token);
    for (int i = 0; i < HELPERS && !helpers.isEmpty(); i++) {
      PeerRef helper = helpers.remove(env.random().nextInt(helpers.size()));
      wire.send(helper, Frame.newBuilder().setIndirectProbe(indirect));
    }
  }
}
