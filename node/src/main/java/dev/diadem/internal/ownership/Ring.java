package dev.diadem.internal.ownership;

import dev.diadem.internal.identity.Direction;
import dev.diadem.internal.identity.PeerRef;
import dev.diadem.internal.kernel.Deadline;
import dev.diadem.internal.kernel.Env;
import dev.diadem.internal.kernel.Layer;
import dev.diadem.internal.overlay.NeighborTable;
import dev.diadem.internal.overlay.Overlay;
import dev.diadem.internal.overlay.OverlayComponent;
import dev.diadem.proto.Message;
import dev.diadem.proto.Wrap;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Closes the sorted list into a ring. The greatest peer's range ends at the smallest, which is not
 * its neighbour, so it keeps asking who that is. A peer that becomes the smallest says so unasked.
 */
public final class Ring extends OverlayComponent implements Layer {
  private static final long INTERVAL = 2 * Env.SECOND;

  private final BooleanSupplier owning;
  private final Consumer<PeerRef> onOwner;
  private final Deadline nextQuestion;
  private final Deadline lease;
  private @Nullable PeerRef smallest;

  /** {@code onOwner} is told when the smallest peer has said that it owns a range. */
  Ring(Overlay overlay, BooleanSupplier owning, Consumer<PeerRef> onOwner) {
    super(overlay);
    this.owning = owning;
    this.onOwner = onOwner;
    this.nextQuestion = Deadline.adaptive(env, INTERVAL);
    this.lease = new Deadline(env, 4 * INTERVAL);
  }

  @Override
  public void onTableChanged(NeighborTable before, NeighborTable after) {
    if (after.left() == null && !after.isEmpty() && (before.left() != null || before.isEmpty())) {
      onWrap(own(Direction.RIGHT));
    }
    if (after.right() == null) {
      nextQuestion.shortenTo(25 * Env.MILLISECOND);
    } else {
      smallest = null;
    }
  }

  /** The peer after us in the sorted list, taken as a ring, or null while that is not known. */
  public @Nullable PeerRef next() {
    NeighborTable table = overlay.table();
    if (table.isEmpty()) {
      return env.self();
    }
    return table.right() != null ? table.right() : !lease.isDue() ? smallest : null;
  }

  private Wrap own(Direction direction) {
    boolean upward = direction == Direction.RIGHT;
    return Wrap.newBuilder()
        .setOrigin(env.self().wire())
        .setUpward(upward)
        .setOwner(upward && owning.getAsBoolean())
        .build();
  }

  public void onWrap(Wrap wrap) {
    PeerRef origin = PeerRef.of(wrap.getOrigin());
    PeerRef next =
        wrap.getUpward() ? overlay.table().towardEnd(peer -> true) : overlay.table().towardStart();
    if (next != null) {
      links.send(next, Message.newBuilder().setWrap(wrap));
    } else if (env.leaveAnnounced() || origin.equals(env.self())) {
      return;
    } else if (wrap.getUpward()) {
      if (!origin.equals(smallest) || !wrap.getOwner()) {
        // A joiner takes itself for the smallest until it has found a left neighbour.
        nextQuestion.shortenTo(INTERVAL / 8);
      }
      smallest = origin;
      lease.restart();
      if (wrap.getOwner()) {
        onOwner.accept(origin);
      }
    } else {
      links.send(origin, Message.newBuilder().setWrap(own(Direction.RIGHT)));
    }
  }

  @Override
  public void tick() {
    if (overlay.table().right() == null && nextQuestion.wakeWhenDue().restartIfDue()) {
      onWrap(own(Direction.LEFT));
    }
  }
}
