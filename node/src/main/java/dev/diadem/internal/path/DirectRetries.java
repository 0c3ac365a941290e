package dev.diadem.internal.path;

import dev.diadem.internal.identity.PeerRef;
import dev.diadem.internal.kernel.Capacity;
import dev.diadem.internal.kernel.Env;
import dev.diadem.proto.PathProbe;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.Map;

/**
 * Tries the direct route again on each relayed path that is in use, ever more rarely, and takes it
 * back once it has held.
 */
final class DirectRetries {
  /** Rounds in a row, a second apart, that must each get an answer. */
  private static final int MUST_HOLD = 3;

  private static final int PROBES_A_ROUND = 2;
  private static final int MOST_BACKOFFS = 4;

  /** Rounds come with housekeeping, whose ticks are not exactly a second apart. */
  private static final long SLACK = 100 * Env.MILLISECOND;

  private static final class Retry {
    long triedAt = -1;
    boolean answered = true;
    int held;
    int backoffs;
  }

  private final Env env;
  private final PathTable table;
  private final Transmitter transmitter;

  @Capacity(PathTable.MAX_PATHS)
  private final Map<PeerRef, Retry> retries = new LinkedHashMap<>();

  DirectRetries(Env env, PathTable table, Transmitter transmitter) {
    this.env = env;
    this.table = table;
    this.transmitter = transmitter;
  }

  void housekeep() {
    retries.keySet().removeIf(peer -> table.relayTo(peer) == null);
    var due = new ArrayList<PeerRef>();
    table
        .all()
        .forEach(
            (peer, path) -> {
              if (path.relay() != null
                  && beginRound(path, retries.computeIfAbsent(peer, unused -> new Retry()))) {
                due.add(peer);
              }
            });
    for (PeerRef peer : due) {
      for (int i = 0; i < PROBES_A_ROUND; i++) {
        transmitter.sendProbe(peer, null, PathProbe.Purpose.RETRY_DIRECT);
      }
    }
  }

  private boolean beginRound(Path path, Retry retry) {
    retry.backoffs = Math.max(0, Math.min(retry.backoffs, MOST_BACKOFFS));
    long since = env.since(retry.triedAt);
    if (since < (Env.SECOND << retry.backoffs) + path.roundTrip.allowance() - SLACK
        || (retry.held == 0 && env.since(path.usedAt) > since)) {
      return false;
    }
    if (!retry.answered) {
      retry.held = 0;
      retry.backoffs++;
    }
    retry.answered = false;
    retry.triedAt = env.now();
    return true;
  }

  void onAnswer(PeerRef peer, Path path, long roundTrip) {
    Retry retry = retries.get(peer);
    if (retry != null && !retry.answered && path.relay() != null) {
      retry.answered = true;
      retry.backoffs = 0;
      retry.held = Math.max(0, Math.min(retry.held, MUST_HOLD)) + 1;
      if (retry.held >= MUST_HOLD) {
        retries.remove(peer);
        path.switchTo(null);
        path.roundTrip.sample(roundTrip);
      }
    }
  }
}
