package dev.diadem.internal.runtime.net;

import dev.diadem.internal.kernel.Count;
import dev.diadem.internal.kernel.Env;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;

/** What other threads have counted for the protocol thread, in constant space. */
final class PendingCounts {
  private final Map<Count, Long> counts = new ConcurrentHashMap<>();

  /** Says whether it is the first of its kind, which the caller must then have moved. */
  boolean add(Count kind) {
    return counts.merge(kind, 1L, Long::sum) == 1;
  }

  void move(Count kind, Env env) {
    Long amount = counts.remove(kind);
    env.count(kind, amount == null ? 0 : amount);
  }
}
