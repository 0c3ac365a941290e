package dev.diadem.internal.churn.range;

import dev.diadem.internal.identity.PeerRef;
import dev.diadem.internal.kernel.Chaos;
import dev.diadem.internal.kernel.Deadline;
import dev.diadem.internal.kernel.Env;
import dev.diadem.internal.kernel.Layer;
import dev.diadem.internal.link.Links;
import dev.diadem.internal.topology.Neighbors;
import dev.diadem.internal.topology.Overlay;
import dev.diadem.proto.Message;
import dev.diadem.proto.Wrap;
import org.jspecify.annotations.Nullable;

/**
 * Closes the sorted list into a ring. The greatest peer's range ends at the smallest, which is not
 * its neighbour, so it keeps asking who that is. A peer that becomes the smallest says so unasked.
 */
final class Ring implements Layer {
  private static final long INTERVAL = 2 * Env.SECOND;

  private final Env env;
  private final Links links;
  private final Overlay overlay;
  private final Deadline nextQuestion;
  private final Deadline lease;
  private @Nullable PeerRef smallest;

  Ring(Env env, Links links, Overlay overlay) {
    this.env = env;
    this.links = links;
    this.overlay = overlay;
    this.nextQuestion = new Deadline(env, INTERVAL);
    this.lease = new Deadline(env, 4 * INTERVAL);
    links.on(
        Message.KindCase.WRAP,
        (from, message) ->
            pass(PeerRef.of(message.getWrap().getOrigin()), message.getWrap().getUpward()));
    overlay.listen(
        new Overlay.Listener() {
          @Override
          public void changed(Neighbors before, Neighbors after) {
            if (after.left() == null
                && !after.isEmpty()
                && (before.left() != null || before.isEmpty())) {
              pass(env.self(), true);
            }
            if (after.right() == null) {
              nextQuestion.hasten(100 * Env.MILLISECOND);
            } else {
              smallest = null;
            }
          }
        });
  }

  /** The peer after us in the sorted list, taken as a ring, or null while that is not known. */
  @Nullable PeerRef next() {
    Neighbors table = overlay.table();
    if (table.isEmpty()) {
      return env.self();
    }
    return table.right() != null ? table.right() : lease.remaining() > 0 ? smallest : null;
  }

  private void pass(PeerRef origin, boolean upward) {
    PeerRef next = upward ? overlay.table().towardEnd(peer -> true) : overlay.table().towardStart();
    if (next != null) {
      send(next, origin, upward);
    } else if (env.shedding() || origin.equals(env.self())) {
      return;
    } else if (upward) {
      smallest = origin;
      lease.restart();
    } else {
      send(origin, env.self(), true);
    }
  }

  private void send(PeerRef to, PeerRef origin, boolean upward) {
    links.send(
        to,
        Message.newBuilder().setWrap(Wrap.newBuilder().setOrigin(origin.wire()).setUpward(upward)));
  }

  @Override
  public void tick() {
    if (overlay.table().right() == null && nextQuestion.fire()) {
      pass(env.self(), false);
    }
  }

  @Override
  public void scramble(Chaos chaos) {
    smallest = chaos.refOrNull();
    chaos.scramble(nextQuestion, lease);
  }
}
