package dev.diadem.internal.services.directory;

import dev.diadem.internal.identity.Interval;
import dev.diadem.internal.identity.PeerRef;
import dev.diadem.internal.identity.Profile;
import dev.diadem.internal.kernel.Env;
import dev.diadem.internal.services.leader.Election;
import dev.diadem.internal.services.members.Membership;
import dev.diadem.proto.Standpoint;

/**
 * What shows that two peers may belong to parts of the cluster that have been apart. A holder acts
 * only for those that share its <i>view</i>: the members of the prefix, or without a member list
 * the leader. A peer that finds that it has been apart from others has a <i>doubt</i>, and every
 * holder that hears of it gives up a standing that is older.
 */
final class Standpoints {
  /** Three rounds of checks. */
  private static final long TOLD_FOR = 3 * Renewals.INTERVAL;

  private final Env env;
  private final Membership members;
  private final Election election;

  /** The last one named, or 0 before the first. */
  private long leader;

  private long doubtedAt = -1;

  Standpoints(Env env, Membership members, Election election) {
    this.env = env;
    this.members = members;
    this.election = election;
  }

  /** Says whether there is another one now, which without a member list is the sign of a merge. */
  boolean followLeader() {
    Profile elected = env.settings().tuning().localView() ? election.elected() : null;
    if (elected == null || elected.ref().id() == leader) {
      return false;
    }
    boolean replaced = leader != 0;
    leader = elected.ref().id();
    return replaced;
  }

  void doubt() {
    doubtedAt = env.now();
  }

  private long view(String prefix) {
    if (env.settings().tuning().localView()) {
      return election.elected() == null ? 0 : leader;
    }
    long sum = 0;
    for (PeerRef member : members.in(Interval.ofPrefix(prefix))) {
      sum += member.id();
    }
    return sum;
  }

  Standpoint own(String prefix) {
    long age = env.since(doubtedAt);
    return Standpoint.newBuilder()
        .setView(view(prefix))
        .setDoubtMillis(age < TOLD_FOR ? 1 + (int) (age / Env.MILLISECOND) : 0)
        .build();
  }

  boolean sharesView(String prefix, Standpoint other) {
    return other.getView() != 0 && other.getView() == view(prefix);
  }

  /** Whether the other's doubt is newer than something that we began at this time. */
  boolean doubts(Standpoint other, long time) {
    long millis = Integer.toUnsignedLong(other.getDoubtMillis());
    return millis > 0 && env.since(time) > millis * Env.MILLISECOND;
  }
}
