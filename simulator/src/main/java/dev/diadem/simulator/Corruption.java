package dev.diadem.simulator;

/** What a run does to the peers' state. */
public enum Corruption {
  NONE,

  /** One value changes in one peer of a legal cluster. */
  FLIP,

  /** Any state of every peer changes, and ghost packets are on their way. */
  SCRAMBLE,

  /** Likewise, and one peer has one table filled to its bound. */
  SCRAMBLE_ALL
}
