package dev.diadem.internal.failure;

/** Why the other peers may have gone on without this one. */
public enum Absence {
  /** It has heard nobody for nearly as long as their verdict takes. */
  OUT_OF_TOUCH,

  /** It has itself been silent for longer than their verdict takes. */
  PAUSED
}
