package dev.diadem;

/** The shapes of the overlay. */
public enum TopologyType {
  /**
   * A skip graph by the hashes of names, with the links that make it locally checkable. The
   * default.
   */
  SKIP_PLUS,
  /** The sorted list alone. Two links a peer, and routes as long as the cluster. */
  LIST,
  /** Corona's deterministic skip graph. Routes are logarithmic for any choice of names. */
  CORONA,
  /** Tiara's deterministic skip list. Likewise, with fewer links and a few busy peers. */
  TIARA
}
