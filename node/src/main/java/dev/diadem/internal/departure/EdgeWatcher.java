package dev.diadem.internal.departure;

import dev.diadem.internal.discovery.BootstrapLeases;
import dev.diadem.internal.identity.PeerRef;
import dev.diadem.internal.kernel.Capacity;
import dev.diadem.internal.kernel.Deadline;
import dev.diadem.internal.kernel.Env;
import dev.diadem.internal.kernel.Layer;
import dev.diadem.internal.overlay.Overlay;
import dev.diadem.internal.overlay.OverlayComponent;
import dev.diadem.proto.Message;
import dev.diadem.proto.Wave;
import dev.diadem.proto.WaveReply;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;

/**
 * A peer's part in a service's two waves. From the first to the second it notes every edge that it
 * has to a leaver, however briefly, so a reference cannot slip past the waves by moving between
 * peers.
 */
public final class EdgeWatcher extends OverlayComponent implements Layer {
  private static final int MAX_WATCHES = 16;

  private static final class Watch {
    final long wave;
    final Set<PeerRef> leavers;
    final Set<PeerRef> held = new LinkedHashSet<>();
    final Set<PeerRef> passed = new LinkedHashSet<>();
    final Deadline expiry;

    Watch(Env env, long wave, List<PeerRef> leavers) {
      this.wave = wave;
      this.leavers = new LinkedHashSet<>(leavers);
      this.expiry = Deadline.after(env, BootstrapLeases.LEASE);
    }
  }

  private final LeavingPeers leavingPeers;

  @Capacity(MAX_WATCHES)
  private final Map<PeerRef, Watch> watches = new LinkedHashMap<>();

  public EdgeWatcher(Overlay overlay, LeavingPeers leavingPeers) {
    super(overlay);
    this.leavingPeers = leavingPeers;
  }

  public void onWave(PeerRef service, Wave wave) {
    if (!service.isService()) {
      return;
    }
    var reply = WaveReply.newBuilder().setWave(wave.getWave()).setSecond(wave.getSecond());
    Watch watch = watches.remove(service);
    if (!wave.getSecond() && watches.size() < MAX_WATCHES) {
      watch = new Watch(env, wave.getWave(), PeerRef.allOf(wave.getLeaversList()));
      watches.put(service, watch);
      watch.leavers.forEach(leaver -> leavingPeers.add(leaver, Overlay.LeaveSource.SERVICE));
      observe(watch, overlay.edges());
    } else if (wave.getSecond() && watch != null && watch.wave == wave.getWave()) {
      observe(watch, overlay.edges());
      reply.addAllHeld(PeerRef.toWire(watch.held)).addAllPassed(PeerRef.toWire(watch.passed));
    } else {
      // We cannot vouch for the whole time, and silence makes the answer "unknown".
      return;
    }
    links.send(service, Message.newBuilder().setWaveReply(reply));
  }

  private void observe(Watch watch, Set<PeerRef> edges) {
    for (PeerRef peer : watch.leavers) {
      if (edges.contains(peer)) {
        watch.held.add(peer);
        // A staying peer only ever reverses such an edge, but a leaver will give it to its anchor.
        if (env.leaving() || overlay.delegations().passes(peer)) {
          watch.passed.add(peer);
        }
      }
    }
  }

  /**
   * Runs before the overlay acts on this step's input, so it sees each reference that has arrived.
   */
  @Override
  public void flush() {
    if (!watches.isEmpty()) {
      watches
          .entrySet()
          .removeIf(entry -> !entry.getKey().isService() || entry.getValue().expiry.isDue());
      Set<PeerRef> edges = overlay.edges();
      watches.values().forEach(watch -> observe(watch, edges));
    }
  }
}
