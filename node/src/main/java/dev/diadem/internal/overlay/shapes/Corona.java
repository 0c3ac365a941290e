package dev.diadem.internal.overlay.shapes;

import static dev.diadem.internal.overlay.lists.Status.DOWN;
import static dev.diadem.internal.overlay.lists.Status.UP;

import dev.diadem.internal.identity.Level;
import dev.diadem.internal.identity.Name;
import dev.diadem.internal.identity.PeerRef;
import dev.diadem.internal.overlay.lists.NestedLists;
import dev.diadem.internal.overlay.lists.Status;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * Corona's skip graph (Mohd Nor, Nesterenko, Scheideler). Each list splits into a main list of the
 * peers that are up and an alternative list of those that are down.
 */
public class Corona extends NestedLists {
  /** The paper's sd-Corona: no two adjacent peers are up, and no three are down. */
  @Override
  protected Status status(@Nullable Adjacent left, Status own, @Nullable Adjacent right) {
    if (left == null || right == null) {
      // The ends differ, so both lists are shorter than this one, and a list of two is the last.
      return right == null ? UP : DOWN;
    }
    return right.status() == DOWN && (own == UP || left.status() == DOWN) ? UP : DOWN;
  }

  @Override
  protected boolean rises(Status status, Length length) {
    return true;
  }

  /** The main list is the one that ends with the last peer. */
  @Override
  protected Set<PeerRef> upIn(List<PeerRef> list, Function<PeerRef, Optional<Level>> above) {
    var main = new HashSet<PeerRef>();
    Name awaited = list.get(list.size() - 1).name();
    for (int i = list.size() - 1; i >= 0; i--) {
      if (list.get(i).name().equals(awaited)) {
        main.add(list.get(i));
        awaited = above.apply(list.get(i)).map(Level::left).orElse(null);
      }
    }
    return main;
  }
}
