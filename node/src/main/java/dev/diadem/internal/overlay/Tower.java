package dev.diadem.internal.overlay;

import dev.diadem.internal.identity.Level;
import dev.diadem.internal.identity.PeerRef;
import dev.diadem.proto.LevelReport;
import java.util.List;
import java.util.Set;

/**
 * One peer's place in the levels of the overlay. Where names alone do not fix that, it is state
 * which the peer works out with its neighbours. The defaults are for a tower with no such state.
 */
public interface Tower {
  /** The levels in which the peer has a neighbour, level 0 first. */
  List<Level> levels(NeighborTable table);

  /** Peers to keep as neighbours besides those that {@link Topology#wanted} gives. */
  default Set<PeerRef> links() {
    return Set.of();
  }

  default void onReport(PeerRef from, LevelReport report) {}

  /** Catches up with the table and with what neighbours have said. Says whether it had to. */
  default boolean update(NeighborTable table) {
    return false;
  }

  /** The next few peers beyond an adjacent one, to turn to when that one is gone. */
  default List<PeerRef> sparesBehind(PeerRef neighbor) {
    return List.of();
  }

  /** A digest of what this neighbour has told us. */
  default long heardFrom(PeerRef neighbor) {
    return 0;
  }

  /** A digest of what this neighbour should have heard from us. */
  default long meantFor(PeerRef neighbor) {
    return 0;
  }

  /** Asks a neighbour to tell us everything again. */
  default void repair(PeerRef neighbor) {}
}
