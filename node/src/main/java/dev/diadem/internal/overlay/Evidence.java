package dev.diadem.internal.overlay;

/** Why we think that a peer is alive. */
public enum Evidence {
  /** Somebody named it. That makes no neighbour. */
  HEARSAY,
  /** It has itself answered, under this name and incarnation. */
  FIRST_HAND
}
