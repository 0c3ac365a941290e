package dev.diadem.internal.overlay;

import dev.diadem.internal.identity.Level;
import dev.diadem.internal.identity.PeerRef;
import java.util.List;

/** One peer's place in the levels of the overlay. */
public interface Tower extends LinkSource {
  /** The levels in which the peer has a neighbour, level 0 first. */
  List<Level> levels(NeighborTable table);

  /** The next few peers beyond an adjacent one, to turn to when that one is gone. */
  default List<PeerRef> sparesBehind(PeerRef neighbor) {
    return List.of();
  }

  /** The same levels, with links that are in none of them. */
  default Tower with(LinkSource more) {
    return new ExtendedTower(this, more);
  }
}
