package dev.diadem;

/** The data-link protocols. */
public enum LinkType {
  /** A sliding window. Fast, and stabilizing with overwhelming probability. The default. */
  WINDOW,
  /**
   * SDL, by Dolev, Dubois, Potop-Butucaru and Tixeuil. Deterministic for a stated capacity, and
   * slow.
   */
  SDL,
  /**
   * S²ARQ, by Dolev, Hanemann, Schiller and Sharma. Likewise, and it also tolerates duplication.
   */
  S2ARQ
}
