package dev.diadem.internal.services.leader;

import dev.diadem.internal.kernel.Deadline;
import dev.diadem.internal.kernel.Env;
import dev.diadem.internal.kernel.TimeLimit;
import dev.diadem.internal.services.members.Membership;
import dev.diadem.internal.services.messaging.Following;
import dev.diadem.internal.services.messaging.Messaging;

/**
 * How many peers the leader leads. A member list can be far ahead of that: while parts merge, each
 * leader sees the members of the other before it hears who leads them. So it counts its followers
 * by a fan-out, whenever its list has more, or without a list now and then. A change must also last
 * before it is taken.
 */
final class PartSize {
  private static final long MUST_LAST = 2 * Env.SECOND;
  private static final long COUNT_INTERVAL = 20 * Env.SECOND;

  private final Env env;
  private final Membership members;
  private final Messaging messaging;
  private final Deadline nextSample;
  private final Deadline nextCount;
  private int counted;
  private int sample;
  private int size;

  PartSize(Env env, Membership members, Messaging messaging) {
    this.env = env;
    this.members = members;
    this.messaging = messaging;
    this.nextSample = new Deadline(env, MUST_LAST);
    this.nextCount = new Deadline(env, COUNT_INTERVAL);
  }

  /** A neighbour has come or gone, and others may have. */
  void countSoon() {
    if (!nextCount.isDue()) {
      nextCount.shortenTo(MUST_LAST);
    }
  }

  /** For a peer that does not lead. */
  void forget() {
    counted = 0;
    sample = 0;
    size = 0;
  }

  /** The size, or 0 while it is not known. The leader asks about once a second. */
  int get() {
    boolean local = env.settings().tuning().localView();
    int known = local ? counted : members.alive().size();
    boolean unconfirmed = counted <= 0 || counted < known;
    if (unconfirmed) {
      countSoon();
    }
    if ((local || unconfirmed) && nextCount.restartIfDue()) {
      messaging.count(Following.Purpose.SIZE, TimeLimit.DEFAULT, this::onCount);
    }
    if (nextSample.restartIfNearlyDue()) {
      // Of all values between the last two samples, the one closest to the size so far.
      size = Math.max(Math.min(sample, known), Math.min(size, Math.max(sample, known)));
      sample = known;
    }
    if (local) {
      return Math.max(0, size);
    }
    // Whoever takes the place of a member that has gone must be counted afresh.
    counted = Math.min(counted, Math.max(size, known));
    return Math.max(0, Math.min(size, counted));
  }

  private void onCount(Following result) {
    int followers = result.followers() + result.undecided();
    boolean mayFall = result.complete() && env.settings().tuning().localView();
    counted = mayFall ? followers : Math.max(counted, followers);
    if (result.opposed() > 0) {
      countSoon();
    }
  }
}
