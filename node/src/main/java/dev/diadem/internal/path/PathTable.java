package dev.diadem.internal.path;

import dev.diadem.internal.identity.PeerRef;
import dev.diadem.internal.kernel.Capacity;
import dev.diadem.internal.kernel.Count;
import dev.diadem.internal.kernel.Env;
import java.util.LinkedHashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** The paths to the peers that this one has lately sent to. */
final class PathTable {
  static final int MAX_PATHS = 16_384;

  /** As long as an idle link is kept. */
  private static final long IDLE_LIFETIME = 120 * Env.SECOND;

  private static final long UNANSWERED_LIFETIME = 10 * Env.SECOND;

  private final Env env;

  @Capacity(MAX_PATHS)
  private final Map<PeerRef, Path> paths = new LinkedHashMap<>();

  private @Nullable PeerRef heardLast;

  PathTable(Env env) {
    this.env = env;
  }

  @Nullable Path get(PeerRef peer) {
    return paths.get(peer);
  }

  /** If the table is full, the path is direct and is not kept. */
  Path open(PeerRef peer) {
    Path path = paths.get(peer);
    if (path == null) {
      path = new Path(env);
      path.suggested = heardLast;
      if (paths.size() < MAX_PATHS) {
        paths.put(peer, path);
      } else {
        env.count(Count.OVERFLOWS);
      }
    }
    return path;
  }

  @Nullable PeerRef relayTo(PeerRef peer) {
    Path path = paths.get(peer);
    return path == null ? null : path.relay();
  }

  void heard(PeerRef from) {
    heardLast = from;
  }

  /** A view, which must not be kept. */
  Map<PeerRef, Path> all() {
    return paths;
  }

  void expire() {
    for (var each = paths.values().iterator(); each.hasNext(); ) {
      Path path = each.next();
      if (env.since(path.usedAt) > (path.answeredAt < 0 ? UNANSWERED_LIFETIME : IDLE_LIFETIME)) {
        each.remove();
      } else {
        path.housekeep();
      }
    }
  }
}
