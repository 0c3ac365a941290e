package dev.diadem;

/** When a leaving peer may exit. With any of them it exits at the leave timeout at the latest. */
public enum DeparturePolicy {
  /** When it has edges with at most one other peer. The default. */
  SINGLE,
  /** When nobody holds it and nothing is on its way to it. */
  NIDEC,
  /** Only at the timeout. Until then it is quiet, and forwards whatever still arrives. */
  SLEEP
}
