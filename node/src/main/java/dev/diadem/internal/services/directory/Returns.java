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
 * have to find the holder. So the publisher tells every peer of its prefixes, by a fan-out.
 */
final class Returns {
  private static final long INTERVAL = Env.SECOND;

  /** A peer that is away for longer comes back with another leader, and tells of that. */
  private static final long REPEATED_FOR = 20 * Env.SECOND;

  private final Env env;
  private final Messaging messaging;

  @NotState(NotState.Reason.INPUT)
  private final OwnEntries own;

  private final Deadline next;

  /** When this peer noticed an absence from which it has yet to be seen back, or -1. */
  private long absentAt = -1;

  Returns(Env env, Messaging messaging, OwnEntries own) {
    this.env = env;
    this.messaging = messaging;
    this.own = own;
    this.next = new Deadline(env, INTERVAL);
  }

  private boolean areNeeded() {
    return env.settings().tuning().localView() && own.size() > 0 && !env.leaving();
  }

  void onNewLeader() {
    if (areNeeded()) {
      announce();
    }
  }

  void onAbsence() {
    absentAt = env.now();
    next.expire();
  }

  /**
   * A holder may claim before this peer is in the overlay again, so it repeats itself until then.
   */
  void tick() {
    if (areNeeded() && env.since(absentAt) < REPEATED_FOR && next.wakeWhenDue().restartIfDue()) {
      announce();
    }
  }

  private void announce() {
    long began = env.now();
    for (String prefix : Prefixes.of(env.name())) {
      var news =
          PrefixSurvey.newBuilder()
              .setStep(PrefixSurvey.Step.RETURN)
              .setPrefix(prefix)
              .setPublisher(env.self().wire());
      messaging.survey(
          Interval.ofPrefix(prefix),
          news.build().toByteString(),
          TimeLimit.of(2 * INTERVAL),
          result -> {
            if (prefix.isEmpty() && result.complete() && env.since(absentAt) >= env.since(began)) {
              absentAt = -1;
            }
          });
    }
  }
}
