package dev.diadem.internal.overlay.lists;

import dev.diadem.internal.identity.Direction;
import dev.diadem.internal.identity.Level;
import dev.diadem.internal.identity.PeerRef;
import dev.diadem.proto.LevelStatus;
import org.jspecify.annotations.Nullable;

/** A peer's place in one list. */
record ListPosition(Status status, Side left, Side right) {
  static final ListPosition EMPTY = new ListPosition(Status.DOWN, Side.END, Side.END);

  /**
   * What lies in one direction.
   *
   * @param next the adjacent peer
   * @param unlike the nearest peer whose status is not ours
   * @param known whether {@code unlike} has been worked out
   */
  record Side(@Nullable PeerRef next, @Nullable PeerRef unlike, boolean known) {
    static final Side END = new Side(null, null, true);

    /** From what the adjacent peer has said of itself and of its own far side, if anything. */
    static Side of(@Nullable PeerRef next, @Nullable LevelStatus reported, Status status) {
      if (next == null || reported == null) {
        return new Side(next, null, next == null);
      }
      return Status.of(reported) != status
          ? new Side(next, next, true)
          : new Side(next, unlike(reported), reported.getKnown());
    }

    /**
     * The nearest peer with our status, which is our neighbour one level up. While that is not
     * known the old one stays, or one join would tear down every level above it.
     */
    @Nullable PeerRef alike(@Nullable LevelStatus reported, Status status, @Nullable PeerRef old) {
      if (!knowsAlike(reported, status)) {
        return old;
      }
      return next == null || reported == null || Status.of(reported) == status
          ? next
          : unlike(reported);
    }

    /** Whether {@link #alike} can do without the old one. */
    boolean knowsAlike(@Nullable LevelStatus reported, Status status) {
      return next == null
          || (reported != null && (Status.of(reported) == status || reported.getKnown()));
    }

    private static @Nullable PeerRef unlike(LevelStatus reported) {
      return reported.hasUnlike() ? PeerRef.of(reported.getUnlike()) : null;
    }
  }

  /** What an adjacent peer is told, which concerns only us and the side away from it. */
  LevelStatus toldTo(Direction direction, int level) {
    Side far = direction == Direction.LEFT ? right : left;
    var told =
        LevelStatus.newBuilder()
            .setLevel(level)
            .setUp(status == Status.UP)
            .setLast(far.next == null)
            .setKnown(far.known);
    return (far.unlike == null ? told : told.setUnlike(far.unlike.wire())).build();
  }

  Side side(Direction direction) {
    return direction == Direction.LEFT ? left : right;
  }

  /** At an end of the list, the way to the other end. Elsewhere null. */
  @Nullable Direction inward() {
    return left.next == null ? Direction.RIGHT : right.next == null ? Direction.LEFT : null;
  }

  Level level() {
    return new Level(
        left.next == null ? null : left.next.name(), right.next == null ? null : right.next.name());
  }
}
