package dev.diadem.internal.services.messaging;

import dev.diadem.internal.identity.Arc;
import dev.diadem.internal.identity.Key;
import dev.diadem.internal.identity.PeerRef;
import dev.diadem.internal.identity.Profile;
import dev.diadem.internal.kernel.Capacity;
import dev.diadem.internal.kernel.Reply;
import dev.diadem.internal.overlay.Overlay;
import dev.diadem.internal.overlay.OverlayComponent;
import dev.diadem.internal.routing.OwnerLeases;
import dev.diadem.internal.routing.Route;
import dev.diadem.internal.routing.Router;
import dev.diadem.internal.services.members.Membership;
import java.util.Map;
import java.util.NavigableMap;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/**
 * The {@link OwnerLeases} that this peer holds. One is used only while nothing speaks against its
 * owner, because a message that has gone to a dead peer can go nowhere else.
 */
final class OwnerCache extends OverlayComponent {
  private static final int MAX_LEASES = 16_384;

  private static final class Lease {
    final Profile owner;
    final Arc range;
    final long askedAt;
    boolean renewing;

    /** The step in which its owner was last seen to be fit. */
    long checkedAt = -1;

    Lease(Profile owner, Arc range, long askedAt) {
      this.owner = owner;
      this.range = range;
      this.askedAt = askedAt;
    }
  }

  private final Router router;
  private final Membership members;

  /** By their owners' names. */
  @Capacity(MAX_LEASES)
  private final NavigableMap<Key, Lease> leases = new TreeMap<>();

  OwnerCache(Overlay overlay, Router router, Membership members) {
    super(overlay);
    this.router = router;
    this.members = members;
  }

  /** Renews a lease that is in use, so that no send has to wait for that. */
  @Nullable Profile ownerOf(Key key) {
    Lease lease = covering(key);
    if (lease == null || (lease.checkedAt != env.now() && !isUsable(lease))) {
      return null;
    }
    lease.checkedAt = env.now();
    if (!lease.renewing
        && env.since(lease.askedAt) > OwnerLeases.duration(env) / 2
        && router.hasRoomForSend()) {
      lease.renewing = true;
      long askedAt = env.now();
      router.lookupAndLease(key, Reply.onSuccess(route -> found(route, askedAt)));
    }
    return lease.owner;
  }

  /** The greatest peer also owns the keys below every name. */
  private @Nullable Lease covering(Key key) {
    Map.Entry<Key, Lease> floor = leases.floorEntry(key);
    Map.Entry<Key, Lease> entry = floor == null ? leases.lastEntry() : floor;
    return entry != null && entry.getValue().range.contains(key) ? entry.getValue() : null;
  }

  private boolean isUsable(Lease lease) {
    PeerRef owner = lease.owner.ref();
    return env.since(lease.askedAt) < OwnerLeases.duration(env)
        && !env.leaveAnnounced()
        && !owner.equals(env.self())
        && (env.settings().tuning().localView() || members.isShown(owner))
        && !overlay.isLeaving(owner)
        && !detector.isSuspect(owner)
        && !links.isStalled(owner);
  }

  void found(Route route, long askedAt) {
    Arc range = route.leased();
    if (range != null
        && !overlay.isLeaving(route.owner().ref())
        && (leases.size() < MAX_LEASES || leases.containsKey(range.from()))) {
      leases.put(range.from(), new Lease(route.owner(), range, askedAt));
    }
  }

  /** The key has moved, or its owner's tags have changed. */
  void refused(Key key) {
    Map.Entry<Key, Lease> floor = leases.floorEntry(key);
    if (covering(key) != null) {
      leases.remove(floor == null ? leases.lastKey() : floor.getKey());
    }
  }

  @Override
  public void onFailed(PeerRef peer) {
    leases.computeIfPresent(
        peer.name(), (name, lease) -> lease.owner.ref().equals(peer) ? null : lease);
  }

  @Override
  public void onLeaving(PeerRef peer, Overlay.LeaveSource source) {
    onFailed(peer);
  }

  void expire() {
    leases
        .entrySet()
        .removeIf(
            entry ->
                env.since(entry.getValue().askedAt) >= OwnerLeases.duration(env)
                    || !entry.getKey().equals(entry.getValue().owner.name()));
  }
}
