package dev.diadem.internal.overlay.shapes;

import static dev.diadem.internal.overlay.lists.Status.DOWN;
import static dev.diadem.internal.overlay.lists.Status.UP;

import dev.diadem.internal.identity.Level;
import dev.diadem.internal.identity.PeerRef;
import dev.diadem.internal.overlay.lists.NestedLists;
import dev.diadem.internal.overlay.lists.Status;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * Tiara's sparse 0-1 skip list (Clouser, Nesterenko, Scheideler). Only the peers that are up go on
 * to the next level, so each link there skips no peer of this level or one.
 */
public class Tiara extends NestedLists {
  /**
   * A peer upgrades when it and the next are down, and downgrades at the centre of three that are
   * up. The ends stay up, or a list of three could end with a single peer and no link.
   */
  @Override
  protected Status status(@Nullable Adjacent left, Status own, @Nullable Adjacent right) {
    return left == null
            || right == null
            || right.status() == DOWN
            || (own == UP && left.status() == DOWN)
        ? UP
        : DOWN;
  }

  @Override
  protected boolean rises(Status status, Length length) {
    return status == UP && length == Length.LONGER;
  }

  @Override
  protected Set<PeerRef> upIn(List<PeerRef> list, Function<PeerRef, Optional<Level>> above) {
    return list.stream()
        .filter(peer -> list.size() == 2 || above.apply(peer).isPresent())
        .collect(Collectors.toSet());
  }
}
