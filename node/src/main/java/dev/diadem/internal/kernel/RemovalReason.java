package dev.diadem.internal.kernel;

/** Why a peer is gone. */
public enum RemovalReason {
  LEFT,
  FAILED
}
