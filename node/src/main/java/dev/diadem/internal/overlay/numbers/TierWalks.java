package dev.diadem.internal.overlay.numbers;

import dev.diadem.internal.identity.Direction;
import dev.diadem.internal.identity.Name;
import dev.diadem.internal.identity.PeerRef;
import dev.diadem.internal.kernel.Count;
import dev.diadem.internal.kernel.Deadline;
import dev.diadem.internal.kernel.Env;
import dev.diadem.internal.kernel.RemovalReason;
import dev.diadem.internal.overlay.NeighborTable;
import dev.diadem.internal.overlay.Overlay;
import dev.diadem.internal.overlay.OverlayComponent;
import dev.diadem.internal.overlay.numbers.TieredTopology.Pointer;
import dev.diadem.internal.overlay.numbers.TieredTopology.Tiered;
import dev.diadem.proto.Message;
import dev.diadem.proto.TierWalk;
import java.util.Objects;
import java.util.OptionalInt;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * Shows this peer to everyone that it should be linked with, by a message each way along one of the
 * two lists. A pointer that is missing or too long looks right to both its ends, so walks never
 * stop. They are frequent after a change nearby, and then ever rarer.
 */
final class TierWalks extends OverlayComponent {
  private static final long SHORTEST_GAP = 30 * Env.MILLISECOND;
  private static final long LONGEST_GAP = 16 * Env.SECOND;
  private static final int SLOWING = 3;

  private final TieredTopology rule;
  private final Deadline next;
  private long gap;

  TierWalks(Overlay overlay, TieredTopology rule) {
    super(overlay);
    this.rule = rule;
    this.next = Deadline.adaptive(env, LONGEST_GAP);
  }

  void beginSoon() {
    gap = SHORTEST_GAP;
    if (next.isDue()) {
      next.set(gap);
    } else {
      next.shortenTo(gap);
    }
  }

  @Override
  public void onNeighborLost(PeerRef peer, RemovalReason reason) {
    beginSoon();
  }

  @Override
  public void onTableChanged(NeighborTable before, NeighborTable after) {
    if (!before.nearest().equals(after.nearest())
        || !Objects.equals(byNumber(before, -1), byNumber(after, -1))
        || !Objects.equals(byNumber(before, 1), byNumber(after, 1))) {
      beginSoon();
    }
  }

  private @Nullable PeerRef byNumber(NeighborTable table, int step) {
    var order = NumberOrder.of(table.all(), env.name());
    int position = order.positionOf(env.name()) + step;
    return position < 0 || position >= order.size() ? null : table.named(order.name(position));
  }

  void walkIfDue(int tier) {
    if (overlay.table().isEmpty() || !next.wakeWhenDue().isDue()) {
      return;
    }
    gap = Math.min(LONGEST_GAP, SLOWING * Math.max(SHORTEST_GAP, Math.min(gap, LONGEST_GAP)));
    next.set(gap);
    var walk = TierWalk.newBuilder().setOrigin(env.self().wire()).setTier(tier);
    OptionalInt sharedBits =
        rule.searchByNumber(tier, NumberOrder.cellOf(env.name(), overlay.table()));
    for (Direction direction : Direction.values()) {
      if (sharedBits.isPresent()) {
        walk.setSharedBits(sharedBits.getAsInt());
      } else {
        walk.setMissing(
            pointersThat(
                pointer -> pointer.direction() == direction && tier + pointer.climb() >= 0));
      }
      send(walk.build(), env.name(), direction);
    }
  }

  private int pointersThat(Predicate<Pointer> condition) {
    int set = 0;
    for (int i = 0; i < rule.pointers().size(); i++) {
      set |= condition.test(rule.pointers().get(i)) ? 1 << i : 0;
    }
    return set;
  }

  /** Always away from the walker, so every walk ends. */
  void passOn(TierWalk walk, Tiered self) {
    var walker = new Tiered(PeerRef.of(walk.getOrigin()), walk.getTier());
    Name origin = walker.peer().name();
    if (walk.hasSharedBits()) {
      boolean upward = Name.BY_BITS.compare(origin, env.name()) < 0;
      send(walk, origin, upward ? Direction.RIGHT : Direction.LEFT);
    } else {
      int missing = walk.getMissing() & ~pointersThat(pointer -> pointer.fits(walker, self));
      send(walk.toBuilder().setMissing(missing).build(), origin, Direction.of(origin, env.name()));
    }
  }

  private void send(TierWalk walk, Name origin, Direction direction) {
    NeighborTable table = overlay.table();
    boolean upward = direction == Direction.RIGHT;
    PeerRef to =
        walk.hasSharedBits()
            ? byNumber(table, upward ? 1 : -1)
            : upward ? table.right() : table.left();
    if (to != null
        && (walk.hasSharedBits()
            ? Long.numberOfLeadingZeros(origin.bits() ^ to.name().bits()) >= walk.getSharedBits()
            : walk.getMissing() != 0)) {
      env.count(Count.TOPOLOGY_MESSAGES);
      links.send(to, Message.newBuilder().setTierWalk(walk));
    }
  }
}
