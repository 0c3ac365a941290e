package dev.diadem.internal.overlay;

import dev.diadem.internal.identity.PeerRef;
import dev.diadem.proto.Message;
import java.util.Set;

/**
 * State from which a peer gets links that names alone do not give. It works that state out with
 * other peers, and the {@link AntiEntropy} checks it. The defaults are for no such state.
 */
public interface LinkSource {
  /** Peers to keep as neighbours besides those that {@link Topology#wanted} gives. */
  default Set<PeerRef> links() {
    return Set.of();
  }

  /** Takes the kinds that are its own, and ignores the rest. */
  default void onMessage(PeerRef from, Message message) {}

  /** Runs after every step, to catch up and to act on its timers. Says whether links may differ. */
  default boolean update(NeighborTable table) {
    return false;
  }

  /** A digest of what this neighbour has told us. */
  default long heardFrom(PeerRef neighbor) {
    return 0;
  }

  /** A digest of what this neighbour should have heard from us. */
  default long meantFor(PeerRef neighbor) {
    return 0;
  }

  /** This neighbour disagrees with us. */
  default void repair(PeerRef neighbor) {}
}
