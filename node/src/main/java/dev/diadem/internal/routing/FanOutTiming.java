package dev.diadem.internal.routing;

import dev.diadem.internal.identity.PeerRef;
import dev.diadem.internal.kernel.Deadline;
import dev.diadem.internal.kernel.Delivery;
import dev.diadem.internal.kernel.Env;
import dev.diadem.internal.overlay.Overlay;
import dev.diadem.internal.overlay.OverlayComponent;

/** How long a fan-out's task and each of its branches may take. */
final class FanOutTiming extends OverlayComponent {
  private static final long REPORT_GAP = Env.SECOND;

  FanOutTiming(Overlay overlay) {
    super(overlay);
  }

  /**
   * Each level has a little less time, so that a partial echo still gets back before its parent's.
   * Where the tree forks that is a twentieth. A chain can be long, so there it is only a round
   * trip.
   */
  int budgetMillis(Deadline timeout, PeerRef neighbor, int branches) {
    long left = timeout.remaining() / Env.MILLISECOND;
    long transit = Math.min(left / 4, paths.allowance(neighbor) / Env.MILLISECOND);
    long level = branches > 1 ? left / 20 : Math.min(left / 20, 10);
    return (int) Math.max(0, left - 5 - transit - level);
  }

  /** Gives a task more time if one of its transfers has made progress. */
  void extendIfProgressing(FanOutTask task, Deadline timeout) {
    if (task.limit.extensible() && env.since(task.extendedAt) >= REPORT_GAP) {
      extend(task, timeout, sinceProgress(task));
    }
  }

  /**
   * A request may be on its way down a branch, or waiting for room there, and an echo may be on its
   * way up.
   */
  private long sinceProgress(FanOutTask task) {
    long least = Long.MAX_VALUE;
    for (PeerRef peer : task.inTransit) {
      least = Math.min(least, links.sinceAcknowledged(peer));
    }
    for (Branches.Branch branch : task.sent.values()) {
      if (branch.neighbor() != null) {
        least = Math.min(least, links.sinceLargePiece(branch.neighbor()));
      }
    }
    return least;
  }

  /** The parent is told each time, so that its own time still ends later. */
  void extend(FanOutTask task, Deadline timeout, long sinceProgress) {
    if (task.limit.extend(timeout, env.since(task.began), sinceProgress)) {
      task.extendedAt = env.now();
      task.reportProgress();
    }
  }

  /**
   * A task cannot know whether an older peer is in a branch. One that ends within a minute is safe
   * in any case.
   */
  boolean mayRepeat(FanOutTask task) {
    return env.since(task.began) < Delivery.LATEST_REPEAT
        || (!task.limit.extensible() && task.limit.nanos() <= Delivery.LONGEST_QUERY);
  }
}
