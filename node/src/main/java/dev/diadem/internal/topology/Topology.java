package dev.diadem.internal.topology;

import dev.diadem.internal.identity.Name;
import dev.diadem.internal.identity.PeerRef;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The shape of a legal overlay. Every list of peers here is sorted by name, without repeats. */
public interface Topology {
  /** A peer's nearest neighbours in one level's list. */
  record Level(@Nullable Name left, @Nullable Name right) {}

  /** The neighbours that {@code self} would have if the candidates were everyone. */
  List<PeerRef> wanted(Name self, List<PeerRef> candidates);

  /**
   * A digest of what two neighbours must agree on, from the knowledge of one of them. If every pair
   * of neighbours in a connected overlay computes the same value, the overlay is legal.
   *
   * @param known one peer's neighbours and that peer itself
   */
  long agreement(Name one, Name other, List<PeerRef> known);

  /** The levels in which the peer has a neighbour, level 0 first. */
  List<Level> levels(Name self, List<PeerRef> neighbors);

  /** The lowest level at which {@code self} links to a wanted neighbour. */
  int levelOf(Name self, PeerRef neighbor, List<PeerRef> wanted);
}
