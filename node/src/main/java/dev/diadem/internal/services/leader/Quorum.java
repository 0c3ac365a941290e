package dev.diadem.internal.services.leader;

import dev.diadem.internal.identity.PeerRef;
import dev.diadem.internal.kernel.Count;
import dev.diadem.internal.kernel.Deadline;
import dev.diadem.internal.kernel.Env;
import dev.diadem.internal.kernel.NotState;
import dev.diadem.internal.kernel.TimeLimit;
import dev.diadem.internal.services.members.Membership;
import dev.diadem.internal.services.messaging.Following;
import dev.diadem.internal.services.messaging.Messaging;

/**
 * Keeps a part of the cluster with fewer than {@code --min-members} from naming its leader. A
 * member list lags behind a split and runs ahead of a merge, so the leader itself also needs a
 * lease: a recent count in which so many peers each gave it their {@link Promise}.
 */
final class Quorum {
  /**
   * All peers must agree on it. It outlasts a count that is stuck behind a dead peer for the
   * default failure timeout.
   */
  static final long LEASE = 7 * Env.SECOND;

  private static final long RENEW_EVERY = 2 * Env.SECOND;
  private static final TimeLimit COUNT_LIMIT = TimeLimit.of(LEASE - RENEW_EVERY);
  private static final long RETRY = 200 * Env.MILLISECOND;

  private final Env env;
  private final Membership members;
  private final Messaging messaging;

  @NotState(NotState.Reason.CONFIGURATION)
  private final int required;

  private final Deadline nextCount;

  /** When the last count that found enough followers began, or -1. */
  private long confirmedAt = -1;

  /** It grows at each release, after which an earlier count proves nothing. */
  private long term;

  private boolean countedInTerm;
  private boolean warnedOfSize;

  Quorum(Env env, Membership members, Messaging messaging) {
    this.env = env;
    this.members = members;
    this.messaging = messaging;
    this.required = env.settings().tuning().minMembers();
    this.nextCount = new Deadline(env, RENEW_EVERY);
  }

  /** As a {@code CandidateUpdate} has it. */
  static int wire(Env env) {
    int required = env.settings().tuning().minMembers();
    return required > 1 ? required : 0;
  }

  boolean isRequired() {
    return required > 1;
  }

  boolean hasEnoughMembers() {
    return !isRequired() || members.alive().size() >= required;
  }

  boolean holdsLease() {
    return leaseEnds() > env.now();
  }

  long leaseEnds() {
    if (!isRequired()) {
      return Long.MAX_VALUE;
    }
    return env.since(confirmedAt) < LEASE ? confirmedAt + LEASE : 0;
  }

  /** For each step in which this peer has been elected and has enough members. */
  void keepLease() {
    if (nextCount.wakeWhenDue().restartIfDue()) {
      long began = env.now();
      long thisTerm = term;
      countedInTerm = true;
      messaging.count(
          Following.Purpose.LEASE, COUNT_LIMIT, result -> onCount(thisTerm, began, result));
    }
    if (holdsLease()) {
      env.wakeIn(LEASE - env.since(confirmedAt));
    }
  }

  private void onCount(long countTerm, long began, Following result) {
    if (result.followers() < required) {
      nextCount.shortenTo(RETRY + env.since(began));
    } else if (countTerm == term && env.since(began) < env.since(confirmedAt)) {
      confirmedAt = began;
    }
  }

  /** Tells the others too, so that a successor need not wait. */
  void releaseLease() {
    confirmedAt = -1;
    nextCount.expire();
    if (countedInTerm && isRequired()) {
      term++;
      messaging.count(Following.Purpose.RELEASE, COUNT_LIMIT, result -> {});
    }
    countedInTerm = false;
  }

  /** Wherever two peers of a cluster differ, some two neighbours do. */
  void compareWith(PeerRef neighbor, int theirs) {
    if (theirs != wire(env)) {
      env.warn(
          Count.QUORUM_DIFFERS,
          () ->
              "%s runs with %s and this peer with %s, so a split can have two leaders"
                  .formatted(neighbor, flag(theirs), flag(wire(env))));
    }
  }

  private static String flag(int value) {
    return value == 0 ? "no --min-members" : "--min-members " + Integer.toUnsignedString(value);
  }

  /** Warns once each time that the cluster outgrows the setting. */
  void checkSize() {
    int size = members.alive().size();
    boolean tooLow = isRequired() && 2 * required <= size;
    if (tooLow && !warnedOfSize) {
      env.warn(
          Count.QUORUM_TOO_LOW,
          () ->
              "--min-members %d is not above half of the %d members, so a split can have two leaders; give every peer at least %d"
                  .formatted(required, size, size / 2 + 1));
    }
    warnedOfSize = tooLow;
  }
}
