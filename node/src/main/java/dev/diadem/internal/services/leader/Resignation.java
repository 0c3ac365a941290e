package dev.diadem.internal.services.leader;

/** What came of asking a peer to resign. The names go over the wire. */
public enum Resignation {
  DONE,
  NOT_LEADING,
  /** No other peer has its priority. */
  NO_SUCCESSOR
}
