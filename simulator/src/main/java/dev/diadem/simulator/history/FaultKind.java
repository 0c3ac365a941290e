package dev.diadem.simulator.history;

/** What can happen to a cluster while it is in use. */
public enum FaultKind {
  JOIN,
  LEAVE,

  /** The process is killed, or its host is lost. */
  CRASH,

  /** A crash or a leave, and then a new process with that name at the same address. */
  RESTART,

  /** Likewise at another address. */
  MOVE,
  PAUSE,
  SPLIT,

  /** One peer is cut off again and again. */
  FLAP,

  /** Each direction of each pair loses its own share, of up to 30%. */
  LOSS,
  DUPLICATION,

  /** Some datagrams are held up for long, or else all those of one peer for a few seconds. */
  DELAY,

  /** One peer's clock runs at 0.8 to 1.25 times the true rate from then on. */
  DRIFT,

  /** One peer is cut from a few others, in one direction or both, for a while or for good. */
  CUT,

  /** The paths to one peer, or from it, or both, drop large datagrams, for a while or for good. */
  SIZE,

  /** Each direction of one peer's pairs carries 256 kbit to 10 Mbit a second. */
  BANDWIDTH
}
