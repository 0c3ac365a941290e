package dev.diadem.internal.overlay;

import dev.diadem.DeparturePolicy;
import dev.diadem.internal.identity.Level;
import dev.diadem.internal.identity.Name;
import dev.diadem.internal.identity.PeerRef;
import java.util.List;
import java.util.function.Function;

/** The shape of a legal overlay. Every list of peers here is sorted by name, without repeats. */
public interface Topology {

  /** The neighbours that names alone would give {@code self} if the candidates were everyone. */
  List<PeerRef> wanted(Name self, List<PeerRef> candidates);

  /** Whether one more peer would be among them. It replaces a neighbour of the same name. */
  default boolean wants(Name self, NeighborTable table, PeerRef peer) {
    return wanted(self, table.with(peer)).contains(peer);
  }

  /**
   * A digest of what two neighbours must agree on, from the knowledge of one of them. If every pair
   * of neighbours in a connected overlay computes the same value, all have their {@link #wanted}.
   *
   * @param known one peer's neighbours and that peer itself
   */
  long agreement(Name one, Name other, List<PeerRef> known);

  /** A new peer's place in the levels. */
  Tower tower(Overlay overlay);

  /**
   * Whether a peer links, for each bit and on each side, to the nearest peer whose bits first
   * differ from its own there. Then a lookup by hash needs no more than the links.
   */
  default boolean hasLevelsByBits() {
    return false;
  }

  /** Whether a leaver stays in the sorted list until its oracle lets it go, as in algorithm SL. */
  default boolean leavesInPlace(DeparturePolicy policy) {
    return false;
  }

  /**
   * The legality predicate: the links that every peer must have. Where several overlays are legal,
   * they are those of the one that the peers have chosen.
   *
   * @param levels what each peer says of its levels
   */
  LegalOverlay legalOverlay(List<PeerRef> everyone, Function<PeerRef, List<Level>> levels);
}
