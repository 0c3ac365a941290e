package dev.diadem.internal.overlay.lists;

import static java.util.Objects.requireNonNull;

import dev.diadem.internal.identity.Direction;
import dev.diadem.internal.identity.PeerRef;
import dev.diadem.internal.kernel.Capacity;
import dev.diadem.internal.kernel.Count;
import dev.diadem.internal.kernel.Deadline;
import dev.diadem.internal.kernel.Env;
import dev.diadem.internal.overlay.LinkSource;
import dev.diadem.internal.overlay.NeighborTable;
import dev.diadem.internal.overlay.Overlay;
import dev.diadem.internal.overlay.OverlayComponent;
import dev.diadem.proto.Message;
import dev.diadem.proto.WrapSeek;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;

/**
 * Closes each list into a ring. An end seeks the other one along the longest links within the list,
 * and both then keep the link for as long as they are ends.
 */
final class WrapLinks extends OverlayComponent implements LinkSource {
  private static final long SEEK_AGAIN = 200 * Env.MILLISECOND;

  private final ListTower lists;

  /** By level, the other end of each list that we are an end of. */
  @Capacity(ListTower.MAX_LEVELS)
  private final Map<Integer, PeerRef> wraps = new TreeMap<>();

  private final Deadline nextSeek;
  private boolean doubted;
  private boolean changed;

  WrapLinks(Overlay overlay, ListTower lists) {
    super(overlay);
    this.lists = lists;
    this.nextSeek = Deadline.adaptive(env, SEEK_AGAIN);
  }

  @Override
  public Set<PeerRef> links() {
    return new LinkedHashSet<>(wraps.values());
  }

  /** Whether we are an end of this list, and the peer lies toward the other. */
  private boolean fits(int level, PeerRef peer) {
    return level >= 0
        && level < lists.positions().size()
        && !peer.name().equals(env.name())
        && lists.positions().get(level).inward() == Direction.of(env.name(), peer.name());
  }

  @Override
  public boolean update(NeighborTable table) {
    changed |= wraps.entrySet().removeIf(wrap -> !fits(wrap.getKey(), wrap.getValue()));
    var open = new ArrayList<Integer>();
    for (int level = 0; level < lists.positions().size(); level++) {
      PeerRef wrap = wraps.get(level);
      if (lists.positions().get(level).inward() != null
          && (doubted || wrap == null || !table.contains(wrap))) {
        open.add(level);
      }
    }
    if (open.isEmpty()) {
      doubted = false;
    } else if (nextSeek.wakeWhenDue().restartIfDue()) {
      doubted = false;
      open.forEach(this::seek);
    }
    boolean result = changed;
    changed = false;
    return result;
  }

  private void seek(int level) {
    passOn(
        WrapSeek.newBuilder().setOrigin(env.self().wire()).setLevel(level).build(),
        requireNonNull(lists.positions().get(level).inward()));
  }

  /** Whoever is in a list above is in this one too. */
  private void passOn(WrapSeek seek, Direction direction) {
    for (int level = lists.positions().size() - 1; level >= seek.getLevel(); level--) {
      PeerRef next = lists.positions().get(level).side(direction).next();
      if (next != null && overlay.table().contains(next)) {
        send(next, seek);
        return;
      }
    }
  }

  private void send(PeerRef to, WrapSeek seek) {
    env.count(Count.TOPOLOGY_MESSAGES);
    links.send(to, Message.newBuilder().setWrapSeek(seek));
  }

  @Override
  public void onMessage(PeerRef from, Message message) {
    if (!message.hasWrapSeek()) {
      return;
    }
    WrapSeek seek = message.getWrapSeek();
    PeerRef origin = PeerRef.of(seek.getOrigin());
    if (fits(seek.getLevel(), origin)) {
      changed |= !origin.equals(wraps.put(seek.getLevel(), origin));
      if (!seek.getAnswer()) {
        send(origin, seek.toBuilder().setOrigin(env.self().wire()).setAnswer(true).build());
      }
    } else if (!seek.getAnswer() && seek.getLevel() >= 0) {
      passOn(seek, Direction.of(origin.name(), env.name()));
    }
  }

  @Override
  public void onFailed(PeerRef peer) {
    changed |= wraps.values().removeIf(peer::equals);
  }

  @Override
  public void onLeaving(PeerRef peer, Overlay.LeaveSource source) {
    onFailed(peer);
  }

  /** The levels that the link closes, on which its two ends must agree. */
  @Override
  public long meantFor(PeerRef neighbor) {
    long levels = 0;
    for (var wrap : wraps.entrySet()) {
      levels |= wrap.getValue().equals(neighbor) ? 1L << wrap.getKey() : 0;
    }
    return levels;
  }

  @Override
  public long heardFrom(PeerRef neighbor) {
    return meantFor(neighbor);
  }

  @Override
  public void repair(PeerRef neighbor) {
    doubted |= wraps.containsValue(neighbor);
  }
}
