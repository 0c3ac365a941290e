package dev.diadem.internal.kernel;

/** Why a peer is gone. */
public enum Fate {
  LEFT,
  FAILED
}
