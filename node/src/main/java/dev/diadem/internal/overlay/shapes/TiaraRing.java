package dev.diadem.internal.overlay.shapes;

import static dev.diadem.internal.overlay.lists.Status.DOWN;
import static dev.diadem.internal.overlay.lists.Status.UP;

import dev.diadem.internal.identity.Level;
import dev.diadem.internal.identity.PeerRef;
import dev.diadem.internal.overlay.lists.Status;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * Tiara by the rules of its paper (Clouser, Nesterenko, Scheideler), with each list closed into a
 * ring. The rules are the same to the left and to the right, and an end of a list may be down. A
 * peer is up if it has a link one level higher, so each rule for links is one for its status.
 */
public final class TiaraRing extends Tiara {
  @Override
  protected Status status(@Nullable Adjacent left, Status own, @Nullable Adjacent right) {
    if (own == DOWN) {
      return upgrades(left, right) || upgrades(right, left) ? UP : DOWN;
    }
    boolean downgradesCenter = bridges(left) && bridges(right);
    boolean linked = bridges(left) || bridges(right) || cages(left) || cages(right);
    return linked && !downgradesCenter ? UP : DOWN;
  }

  /** A link to an adjacent peer that is up skips nobody. */
  private static boolean bridges(@Nullable Adjacent next) {
    return next != null && next.status() == UP;
  }

  /** A link skips an adjacent peer that is down, if there is somebody beyond it. */
  private static boolean cages(@Nullable Adjacent next) {
    return next != null && next.status() == DOWN && !next.last();
  }

  /**
   * The paper runs one action at a time. Where two peers could each cage the other, the one that is
   * senior waits.
   */
  private static boolean upgrades(@Nullable Adjacent over, @Nullable Adjacent behind) {
    return over != null && cages(over) && (behind == null || over.senior());
  }

  /** Neither peer of a list of two can have a link above it. */
  @Override
  protected Set<PeerRef> upIn(List<PeerRef> list, Function<PeerRef, Optional<Level>> above) {
    return list.size() == 2 ? Set.of() : super.upIn(list, above);
  }

  @Override
  protected boolean hasRings() {
    return true;
  }
}
