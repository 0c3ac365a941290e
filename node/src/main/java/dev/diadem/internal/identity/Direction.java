package dev.diadem.internal.identity;

/** A way along the sorted list of names. */
public enum Direction {
  /** Toward smaller names. */
  LEFT,
  /** Toward greater names. */
  RIGHT;

  public static Direction of(Key from, Key to) {
    return from.isBefore(to) ? RIGHT : LEFT;
  }
}
