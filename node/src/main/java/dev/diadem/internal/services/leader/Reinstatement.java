package dev.diadem.internal.services.leader;

import dev.diadem.internal.kernel.Deadline;
import dev.diadem.internal.kernel.Env;
import dev.diadem.internal.kernel.NotState;
import dev.diadem.internal.kernel.TimeLimit;
import dev.diadem.internal.services.messaging.Following;
import dev.diadem.internal.services.messaging.Messaging;

/**
 * Asks everyone whether a leader that has been out of touch has been replaced. Waiting is not
 * enough: a successor's offer comes by one link, which may be stalled, while any of its followers
 * can answer a count.
 */
final class Reinstatement {
  private static final long INTERVAL = 2 * Env.SECOND;

  private final Messaging messaging;

  @NotState(NotState.Reason.CONFIGURATION)
  private final Runnable onUnopposed;

  private final Deadline nextCount;
  private boolean unopposed;

  Reinstatement(Env env, Messaging messaging, Runnable onUnopposed) {
    this.messaging = messaging;
    this.onUnopposed = onUnopposed;
    this.nextCount = new Deadline(env, INTERVAL);
  }

  void forget() {
    unopposed = false;
  }

  /** Whether the last count has found nobody who names another leader. Until then it counts. */
  boolean isUnopposed() {
    if (!unopposed && nextCount.restartIfDue()) {
      messaging.count(Following.Purpose.SIZE, TimeLimit.DEFAULT, this::onCount);
    }
    return unopposed;
  }

  private void onCount(Following result) {
    unopposed = result.opposed() == 0;
    if (unopposed) {
      onUnopposed.run();
    }
  }
}
