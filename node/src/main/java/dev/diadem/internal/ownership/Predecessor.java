package dev.diadem.internal.ownership;

import dev.diadem.internal.identity.Interval;
import dev.diadem.internal.identity.Name;
import dev.diadem.internal.identity.PeerRef;
import dev.diadem.internal.kernel.Count;
import dev.diadem.internal.kernel.Deadline;
import dev.diadem.internal.kernel.Env;
import java.util.Objects;
import java.util.function.LongSupplier;
import org.jspecify.annotations.Nullable;

/**
 * The owner to our left, which is the paper's {@code left}. We take part in every handshake that
 * changes it, and hear of a joiner before that owns a key. So no member lies between it and us,
 * even while the neighbour table is changing. It heals as the {@link OwnedRange} does.
 */
final class Predecessor {
  private final Env env;
  private final Deadline mismatch;
  private final Deadline following;

  /** Null if no owner has a smaller name than ours. */
  private @Nullable Name name;

  /** What the list has wanted since {@code mismatch} began. */
  private @Nullable Name awaited;

  Predecessor(Env env, LongSupplier allowance) {
    this.env = env;
    this.mismatch = Deadline.stretched(env, OwnedRange.DEADLINE, allowance);
    this.following = new Deadline(env, OwnedRange.DEADLINE);
  }

  /** Whether all of an interval that lies to our left also lies after the predecessor. */
  boolean precedes(Interval interval) {
    return name == null || name.isBefore(interval.from());
  }

  /** All that lies after the predecessor. */
  Interval beyond() {
    return name == null ? Interval.ALL : Interval.ALL.onwardFrom(name.next());
  }

  boolean is(PeerRef peer) {
    return peer.name().equals(name);
  }

  /** A peer with a greater name is the greatest, whose range wraps round to us. */
  void become(PeerRef peer) {
    name = peer.name().isBefore(env.name()) ? peer.name() : null;
    awaited = name;
    following.expire();
  }

  void onJoin(PeerRef joiner) {
    if (joiner.name().isBefore(env.name()) && (name == null || name.isBefore(joiner.name()))) {
      become(joiner);
    }
  }

  void followList() {
    following.restart();
  }

  /**
   * Says whether that has moved it to the left, so that we vouch for more than any handshake gave
   * us.
   */
  boolean compareWithList(@Nullable PeerRef left) {
    Name wanted = left == null ? null : left.name();
    if (!Objects.equals(wanted, awaited)) {
      awaited = wanted;
      mismatch.restart();
    }
    if (Objects.equals(wanted, name) || (following.isDue() && !mismatch.wakeWhenDue().isDue())) {
      return false;
    }
    boolean wider = name != null && (wanted == null || wanted.isBefore(name));
    env.count(Count.HANDOVER_EXPIRIES, wider && following.isDue() ? 1 : 0);
    name = wanted;
    return wider;
  }
}
