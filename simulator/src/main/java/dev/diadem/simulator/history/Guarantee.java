package dev.diadem.simulator.history;

/** What the checker judges. docs/guarantees.md states each. */
public enum Guarantee {
  LOOKUP_OWNER,
  LOSSLESS,
  AT_MOST_ONCE,
  SEND_OUTCOME,
  RIGHT_RECIPIENT,
  COMPLETE,
  TRUE_REPLIES,
  SAME_PLACEMENT,
  ANSWER_IN_TIME,
  ONE_OWNER,
  ONE_LEADER,
  STEADY_LEADER,
  DIRECTORY,
  HEALS,
  SERVES_AT_REST
}
