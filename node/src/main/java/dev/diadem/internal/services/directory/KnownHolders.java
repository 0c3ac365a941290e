package dev.diadem.internal.services.directory;

import static java.util.Objects.requireNonNull;

import dev.diadem.internal.identity.Interval;
import dev.diadem.internal.identity.PeerRef;
import dev.diadem.internal.kernel.Capacity;
import dev.diadem.internal.kernel.Env;
import dev.diadem.internal.kernel.Reply;
import dev.diadem.internal.overlay.Overlay;
import dev.diadem.internal.overlay.OverlayComponent;
import dev.diadem.internal.services.hashing.HashRoute;
import dev.diadem.internal.services.hashing.HashRouter;
import dev.diadem.internal.services.hashing.Holder;
import dev.diadem.internal.services.hashing.HolderIndex;
import dev.diadem.internal.services.hashing.Region;
import dev.diadem.internal.services.members.Membership;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Where this peer takes its requests and its checks. The member list gives every holder. Without
 * one, it keeps what lookups have found, until a holder says otherwise or is silent.
 */
final class KnownHolders extends OverlayComponent {
  private static final int MAX_HOLDERS = 16_384;
  private static final long KEPT_UNUSED = 60 * Env.SECOND;

  /** A holder that knows no mask of its own cannot correct ours, so a search is repeated. */
  private static final long SEARCH_KEPT = 3 * Renewals.INTERVAL;

  private static final class Table {
    @Capacity(MAX_HOLDERS)
    final Map<PeerRef, Long> masks = new LinkedHashMap<>();

    long filledAt;
    long usedAt;
  }

  private final Membership members;
  private final HashRouter router;

  @Capacity(Prefixes.MOST)
  private final Map<String, Table> byPrefix = new LinkedHashMap<>();

  KnownHolders(Overlay overlay, Membership members, HashRouter router) {
    super(overlay);
    this.members = members;
    this.router = router;
  }

  private boolean listed() {
    return !env.settings().tuning().localView();
  }

  private Map<PeerRef, Long> masks(String prefix) {
    Table table = byPrefix.get(prefix);
    if (table == null) {
      return new HashMap<>();
    }
    table.usedAt = env.now();
    return table.masks;
  }

  @Nullable Holder holderOf(String prefix, long hash) {
    if (listed()) {
      List<PeerRef> peers = members.in(Interval.ofPrefix(prefix));
      PeerRef closest = Region.closest(peers, hash);
      return closest == null ? null : new Holder(closest, Region.maskAmong(closest.name(), peers));
    }
    Map<PeerRef, Long> masks = masks(prefix);
    PeerRef closest = Region.closest(masks.keySet(), hash);
    Holder holder =
        closest == null ? null : new Holder(closest, requireNonNull(masks.get(closest)));
    return holder != null && holder.region().contains(hash) ? holder : null;
  }

  HolderIndex index(String prefix) {
    return listed()
        ? HolderIndex.ofEveryone(members.in(Interval.ofPrefix(prefix)))
        : HolderIndex.of(
            masks(prefix).entrySet().stream()
                .map(known -> new Holder(known.getKey(), known.getValue()))
                .toList());
  }

  /** Tells the reply once {@link #holderOf} has the result. */
  void lookUp(String prefix, long hash, Reply<HashRoute> reply) {
    router.lookupRegion(prefix, hash, reply.from(found -> learn(prefix, hash, found)));
  }

  private HashRoute learn(String prefix, long hash, HashRoute found) {
    if (listed() || !Prefixes.of(env.name()).contains(prefix)) {
      return found;
    }
    Table table = byPrefix.computeIfAbsent(prefix, unused -> new Table());
    table.usedAt = env.now();
    if (found.holders().size() > 1 && table.filledAt == env.now() && !table.masks.isEmpty()) {
      // One search answers many lookups in the same step.
      return found;
    }
    PeerRef holder = found.route().owner().ref();
    if (found.holders().size() > 1 || table.masks.size() >= MAX_HOLDERS || !router.routes()) {
      table.masks.clear();
      table.filledAt = env.now();
    }
    table.masks.keySet().removeIf(peer -> !Region.isCloser(holder.name(), peer.name(), hash));
    found.holders().stream()
        .limit(MAX_HOLDERS)
        .forEach(known -> table.masks.put(known.peer(), known.mask()));
    return found;
  }

  /** The holder has told us its own mask. */
  void correct(String prefix, PeerRef holder, long mask) {
    if (router.routes()) {
      masks(prefix).replace(holder, mask);
    } else {
      forget(prefix, holder);
    }
  }

  void forget(String prefix, PeerRef holder) {
    masks(prefix).remove(holder);
  }

  /** Empty with the full view. */
  Set<PeerRef> remembered() {
    var all = new LinkedHashSet<PeerRef>();
    byPrefix.values().forEach(table -> all.addAll(table.masks.keySet()));
    return all;
  }

  @Override
  public void onFailed(PeerRef peer) {
    byPrefix.values().forEach(table -> table.masks.remove(peer));
  }

  @Override
  public void onLeaving(PeerRef peer, Overlay.LeaveSource source) {
    onFailed(peer);
  }

  void expire() {
    byPrefix
        .entrySet()
        .removeIf(
            known ->
                listed()
                    || !Prefixes.of(env.name()).contains(known.getKey())
                    || env.since(known.getValue().usedAt) > KEPT_UNUSED
                    || (!router.routes() && env.since(known.getValue().filledAt) > SEARCH_KEPT));
  }
}
