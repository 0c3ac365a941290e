package dev.diadem.internal.path;

import static java.util.Objects.requireNonNull;

import dev.diadem.internal.identity.PeerRef;
import dev.diadem.internal.kernel.Count;
import dev.diadem.internal.kernel.Env;
import dev.diadem.internal.kernel.NotState;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Set;
import java.util.function.BiFunction;
import java.util.function.Predicate;
import java.util.stream.Collectors;

/** Tells the operator of each path that has been relayed or narrowed for more than a moment. */
final class PathWarnings {
  /** The host passes on one warning of a kind in 30 s, so later ones wait here and are not lost. */
  private static final long GAP = 31 * Env.SECOND;

  private static final int MOST_NAMED = 8;

  /** For one kind of trouble: who had it a second ago, and of whom the operator knows. */
  private static final class Notices {
    private Set<PeerRef> before = Set.of();
    private final Set<PeerRef> told = new HashSet<>();
    private long toldAt = -1;
  }

  private final Env env;

  @NotState(NotState.Reason.METRIC)
  private final Notices relayed = new Notices();

  @NotState(NotState.Reason.METRIC)
  private final Notices narrowed = new Notices();

  PathWarnings(Env env) {
    this.env = env;
  }

  void update(PathTable table) {
    warn(
        table,
        relayed,
        path -> path.relay() != null,
        Count.PATHS_RELAYED,
        (peer, path) -> peer + " (now through " + requireNonNull(path.relay()).name() + ")",
        "No direct datagram from %s reaches %s. Relaying works, but look for a firewall rule or a missing route");
    warn(
        table,
        narrowed,
        path -> path.largestDatagram() < env.settings().tuning().maxDatagram(),
        Count.PATHS_NARROWED,
        (peer, path) -> peer + " (now at most " + path.largestDatagram() + " bytes)",
        "No large datagram from %s reaches %s. Smaller ones work, but look for a low MTU, or set --max-datagram");
  }

  private void warn(
      PathTable table,
      Notices notices,
      Predicate<Path> troubled,
      Count kind,
      BiFunction<PeerRef, Path, String> describe,
      String format) {
    var now = new LinkedHashMap<PeerRef, Path>();
    table
        .all()
        .forEach(
            (peer, path) -> {
              if (path.answeredAt >= 0 && troubled.test(path)) {
                now.put(peer, path);
              }
            });
    notices.told.retainAll(now.keySet());
    List<PeerRef> fresh =
        now.keySet().stream()
            .filter(peer -> notices.before.contains(peer) && !notices.told.contains(peer))
            .limit(MOST_NAMED)
            .toList();
    notices.before = Set.copyOf(now.keySet());
    if (!fresh.isEmpty() && env.since(notices.toldAt) >= GAP) {
      notices.told.addAll(fresh);
      notices.toldAt = env.now();
      String peers =
          fresh.stream()
              .map(peer -> describe.apply(peer, requireNonNull(now.get(peer))))
              .collect(Collectors.joining(", "));
      env.host().warn(kind, () -> format.formatted(env.name(), peers));
    }
  }
}
