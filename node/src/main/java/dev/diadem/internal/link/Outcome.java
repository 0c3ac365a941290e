package dev.diadem.internal.link;

/** What became of a message. */
public enum Outcome {
  /** The other end delivered it. */
  ACKNOWLEDGED,
  /** It was cut off. The other end may or may not have delivered it. */
  UNKNOWN
}
