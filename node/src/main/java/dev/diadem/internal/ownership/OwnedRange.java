package dev.diadem.internal.ownership;

import dev.diadem.internal.identity.Arc;
import dev.diadem.internal.identity.Name;
import dev.diadem.internal.identity.PeerRef;
import dev.diadem.internal.kernel.Change;
import dev.diadem.internal.kernel.Count;
import dev.diadem.internal.kernel.Deadline;
import dev.diadem.internal.kernel.Env;
import java.util.Objects;
import java.util.function.LongSupplier;
import org.jspecify.annotations.Nullable;

/**
 * The key range itself, and the rule that heals it: when it has differed from the sorted list for
 * the length of a deadline, or its end has crashed, it follows the list.
 */
final class OwnedRange {
  static final long DEADLINE = 2 * Env.SECOND;

  private final Env env;
  private final Deadline mismatch;

  /**
   * After a fault the list is still being repaired, so the range keeps following it for a while.
   */
  private final Deadline following;

  /** Where the range ends, or null while we own nothing. */
  private @Nullable PeerRef successor;

  /** The range that users were last told of. */
  private @Nullable Arc published;

  /** What the list has wanted since {@code mismatch} began, or null if the two agree. */
  private @Nullable PeerRef awaited;

  OwnedRange(Env env, LongSupplier allowance) {
    this.env = env;
    this.mismatch = Deadline.stretched(env, DEADLINE, allowance);
    this.following = new Deadline(env, DEADLINE);
  }

  @Nullable PeerRef successor() {
    return successor;
  }

  @Nullable Name end() {
    return successor == null ? null : successor.name();
  }

  @Nullable Arc range() {
    return successor == null ? null : new Arc(env.name(), successor.name());
  }

  void endAt(@Nullable PeerRef end) {
    successor = end;
    awaited = null;
  }

  void followList() {
    following.restart();
  }

  /** A handshake is the better authority, so the list is not followed any further. */
  void stopFollowing() {
    following.expire();
  }

  /** Says whether the deadline has just expired. */
  boolean compareWithList(@Nullable PeerRef next) {
    if (next == null) {
      return false;
    }
    if (!following.isDue() || (successor != null && next.name().equals(successor.name()))) {
      endAt(next);
      return false;
    }
    // A joiner's deadline runs however the list changes, so that it cannot starve.
    PeerRef wanted = successor == null ? env.self() : next;
    if (!wanted.equals(awaited)) {
      awaited = wanted;
      mismatch.restart();
    } else if (mismatch.wakeWhenDue().isDue()) {
      env.count(Count.HANDOVER_EXPIRIES);
      endAt(next);
      followList();
      return true;
    }
    return false;
  }

  void publish() {
    if (!Objects.equals(end(), published == null ? null : published.to())) {
      published = range();
      env.host().publish(new Change.RangeChanged(published));
    }
  }
}
