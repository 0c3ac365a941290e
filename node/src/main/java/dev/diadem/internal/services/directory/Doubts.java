package dev.diadem.internal.services.directory;

import dev.diadem.internal.identity.Interval;
import dev.diadem.internal.kernel.Deadline;
import dev.diadem.internal.kernel.Env;
import dev.diadem.internal.kernel.NotState;
import dev.diadem.internal.kernel.TimeLimit;
import dev.diadem.internal.services.messaging.Messaging;
import dev.diadem.proto.PrefixSurvey;

/**
 * Without a member list, nothing tells a holder that a publisher is back, and a check would first
 * have to find the holder. So the publisher takes its doubt to every peer of its prefixes, by a
 * fence that claims nothing.
 */
final class Doubts {
  private static final long INTERVAL = Env.SECOND;

  /** A peer that is away for longer comes back with another leader, which is a doubt of its own. */
  private static final long REPEATED_FOR = 20 * Env.SECOND;

  private final Env env;
  private final Standpoints standpoints;
  private final Messaging messaging;
  private final Renewals renewals;

  @NotState(NotState.Reason.INPUT)
  private final OwnEntries own;

  private final Deadline next;

  /** When this peer noticed an absence from which it has yet to be seen back, or -1. */
  private long absentAt = -1;

  Doubts(Env env, Standpoints standpoints, Messaging messaging, Renewals renewals, OwnEntries own) {
    this.env = env;
    this.standpoints = standpoints;
    this.messaging = messaging;
    this.renewals = renewals;
    this.own = own;
    this.next = new Deadline(env, INTERVAL);
  }

  private boolean areNeeded() {
    return env.settings().tuning().localView() && own.size() > 0 && !env.leaving();
  }

  void onNewLeader() {
    if (areNeeded()) {
      spread();
    }
  }

  void onAbsence() {
    absentAt = env.now();
    next.set(0);
  }

  /** A holder may claim before this peer is in the overlay again, so each repeat is a new doubt. */
  void tick() {
    if (areNeeded() && env.since(absentAt) < REPEATED_FOR && next.wakeWhenDue().restartIfDue()) {
      standpoints.doubtAll();
      spread();
    }
  }

  private void spread() {
    long began = env.now();
    for (String prefix : Prefixes.of(env.name())) {
      var fence =
          PrefixSurvey.newBuilder()
              .setStep(PrefixSurvey.Step.FENCE)
              .setPrefix(prefix)
              .setMask(-1)
              .setStandpoint(standpoints.towardAll(prefix));
      messaging.survey(
          Interval.ofPrefix(prefix),
          fence.build().toByteString(),
          TimeLimit.of(2 * INTERVAL),
          result -> {
            if (prefix.isEmpty() && result.complete() && env.since(absentAt) >= env.since(began)) {
              absentAt = -1;
              renewals.beginRound();
            }
          });
    }
  }
}
