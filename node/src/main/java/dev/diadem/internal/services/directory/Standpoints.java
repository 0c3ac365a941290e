package dev.diadem.internal.services.directory;

import dev.diadem.internal.identity.Interval;
import dev.diadem.internal.identity.PeerRef;
import dev.diadem.internal.identity.Profile;
import dev.diadem.internal.kernel.Capacity;
import dev.diadem.internal.kernel.Env;
import dev.diadem.internal.services.leader.Election;
import dev.diadem.internal.services.members.Membership;
import dev.diadem.proto.Standpoint;
import java.util.HashMap;
import java.util.Map;

/**
 * What shows that two peers may belong to parts of the cluster that have been apart. A holder acts
 * only for those that share its <i>view</i>: the members of the prefix, or without a member list
 * the leader. A peer that finds that it has been apart from another has a <i>doubt</i>, and that
 * one gives up a standing that is older. With a member list the doubt is of a member that has
 * returned, and without one of everybody, when the leader changes.
 */
final class Standpoints {
  /** Three rounds of checks. */
  private static final long TOLD_FOR = 3 * Renewals.INTERVAL;

  private static final int MAX_RETURNED = 65_536;

  private final Env env;
  private final Membership members;
  private final Election election;

  /** The last one named, or 0 before the first. */
  private long leader;

  private long leaderChangedAt = -1;

  @Capacity(MAX_RETURNED)
  private final Map<PeerRef, Long> returnedAt = new HashMap<>();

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
    leaderChangedAt = replaced ? env.now() : leaderChangedAt;
    return replaced;
  }

  void onReturned(PeerRef member) {
    if (!env.settings().tuning().localView() && returnedAt.size() < MAX_RETURNED) {
      returnedAt.put(member, env.now());
    }
  }

  void expire() {
    returnedAt.values().removeIf(at -> env.since(at) > TOLD_FOR);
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

  /** The view of the whole cluster without a member list, and otherwise 0. */
  long leaderView() {
    return env.settings().tuning().localView() ? view("") : 0;
  }

  /** A doubt of everybody, which arose at this time. */
  Standpoint doubtSince(long time) {
    return withDoubt(Standpoint.newBuilder(), time);
  }

  Standpoint towardAll(String prefix) {
    return withDoubt(Standpoint.newBuilder().setView(view(prefix)), leaderChangedAt);
  }

  Standpoint toward(PeerRef peer, String prefix) {
    return toward(peer, towardAll(prefix));
  }

  Standpoint toward(PeerRef peer, Standpoint towardAll) {
    Long at = returnedAt.get(peer);
    return at == null ? towardAll : withDoubt(towardAll.toBuilder(), at);
  }

  private Standpoint withDoubt(Standpoint.Builder standpoint, long since) {
    long age = env.since(since);
    return standpoint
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
