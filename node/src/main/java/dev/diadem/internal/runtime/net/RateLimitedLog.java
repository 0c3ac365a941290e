package dev.diadem.internal.runtime.net;

import dev.diadem.internal.identity.Text;
import dev.diadem.internal.kernel.Count;
import dev.diadem.internal.kernel.Env;
import dev.diadem.internal.log.QueuedLog;
import java.util.EnumMap;
import java.util.Map;
import java.util.function.Supplier;

/** Logs each kind of warning at most once in a while, so that no sender can flood the log. */
final class RateLimitedLog {
  private static final QueuedLog LOG = new QueuedLog("dev.diadem.Peer");
  private static final long INTERVAL = 30 * Env.SECOND;

  private record Last(long at, long suppressed) {}

  private final Map<Count, Last> lasts = new EnumMap<>(Count.class);

  synchronized void warn(Count kind, Supplier<String> text) {
    long now = System.nanoTime();
    Last last = lasts.get(kind);
    if (last != null && now - last.at < INTERVAL) {
      lasts.put(kind, new Last(last.at, last.suppressed + 1));
      return;
    }
    lasts.put(kind, new Last(now, 0));
    String more =
        last == null || last.suppressed == 0 ? "" : " (and " + last.suppressed + " more like it)";
    LOG.warn("{}{}", Text.printable(text.get()), more);
  }
}
