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
  TIARA,
  /** Corona's plain skip list, with one list a level. For study. */
  CORONA_LIST,
  /** Tiara by the rules of its paper, with each list closed into a ring. For study. */
  TIARA_RING,
  /** Zatloukal's family tree, with a constant mean number of links. For study. */
  FAMILY_TREE,
  /** A de Bruijn graph by the hashes of names. About ten links, and short routes by hash only. */
  DE_BRUIJN,
  /** A hypercube by the hashes of names. More links, and shorter routes, again by hash only. */
  HYPERCUBE
}
