package dev.diadem;

/** The shapes of the overlay. */
public enum TopologyType {
  /** A skip graph with the links that make it locally checkable. The default. */
  SKIP_PLUS
}
