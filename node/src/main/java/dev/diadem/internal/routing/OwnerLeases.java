package dev.diadem.internal.routing;

import dev.diadem.internal.identity.PeerRef;
import dev.diadem.internal.kernel.Capacity;
import dev.diadem.internal.kernel.Deadline;
import dev.diadem.internal.kernel.Env;
import dev.diadem.internal.kernel.Layer;
import dev.diadem.internal.overlay.Overlay;
import dev.diadem.internal.overlay.OverlayComponent;
import dev.diadem.proto.LeaveNotice;
import dev.diadem.proto.Message;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.Map;
import java.util.Set;

/**
 * The peers that may send to this one without a lookup. A lease promises no keys, since each
 * message is checked. It promises only a notice before this peer leaves, so that no message is sent
 * to a process that has exited.
 */
public final class OwnerLeases extends OverlayComponent implements Layer {
  private static final int MAX_LEASES = 16_384;

  /** A holder that has died must not keep a leaver for long. */
  private static final long LONGEST_WAIT = Env.SECOND;

  /** When each was granted. */
  @Capacity(MAX_LEASES)
  private final Map<PeerRef, Long> granted = new LinkedHashMap<>();

  /** Those whose notice is on its way. */
  @Capacity(MAX_LEASES)
  private final Set<PeerRef> notified = new LinkedHashSet<>();

  private final Deadline waiting;

  OwnerLeases(Overlay overlay) {
    super(overlay);
    this.waiting = Deadline.adaptive(env, LONGEST_WAIT);
  }

  /** How long a holder may use one. Without a member list it would not hear of a crash. */
  public static long duration(Env env) {
    return (env.settings().tuning().localView() ? 2 : 60) * Env.SECOND;
  }

  /** Says whether it could. This peer needs none to find itself. */
  boolean grant(PeerRef holder) {
    boolean able =
        !env.leaving()
            && !holder.equals(env.self())
            && (granted.size() < MAX_LEASES || granted.containsKey(holder));
    if (able) {
      granted.put(holder, env.now());
    }
    return able;
  }

  /** Whether a holder may not have heard of our leave yet. */
  boolean isNotifying() {
    return !granted.isEmpty() || !notified.isEmpty();
  }

  @Override
  public void onFailed(PeerRef peer) {
    granted.remove(peer);
  }

  @Override
  public void onLeaving(PeerRef peer, Overlay.LeaveSource source) {
    granted.remove(peer);
  }

  /** Twice the holder's time allows for its clock. */
  @Override
  public void housekeep() {
    granted.values().removeIf(at -> env.since(at) > 2 * duration(env));
  }

  @Override
  public void flush() {
    if (!granted.isEmpty() && env.leaveAnnounced()) {
      for (PeerRef holder : granted.keySet()) {
        links.send(holder, Message.newBuilder().setLeaveNotice(LeaveNotice.getDefaultInstance()));
        notified.add(holder);
      }
      granted.clear();
      waiting.restart();
    }
    if (!notified.isEmpty()) {
      boolean overdue = waiting.wakeWhenDue().isDue();
      notified.removeIf(holder -> overdue || links.idle(holder));
    }
  }
}
