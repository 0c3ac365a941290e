package dev.diadem.internal.overlay;

import dev.diadem.internal.identity.PeerRef;
import java.util.List;

/** What the overlay asks of the {@code departure} package above it. */
public interface DepartureRules {
  /** A leaver cannot become a neighbour, and an edge to it is reversed. */
  boolean isLeaving(PeerRef peer);

  /** False once the oracle has let this peer go, which must then take no further edge. */
  boolean acceptsReferences();

  /** Runs in place of neighbour selection once this peer has announced its leave. */
  void shedCandidates();

  /** The edges that this peer keeps until it exits. */
  List<PeerRef> keptEdges();
}
