package dev.diadem;

/** A peer could not start, or could not do what was asked. The message names the cause. */
public final class DiademException extends RuntimeException {
  /** What a program can conclude. Later releases may add values. */
  public enum Reason {
    /** The peer could not start, for example because its port is in use. */
    CANNOT_START,
    /** An older process has this peer's name, so this one has stopped. */
    NAME_IN_USE,
    /** The peer has been closed. */
    CLOSED,
    /** The peer's settings do not allow this. */
    DISABLED,
    /** No member or algorithm has that name. Nothing was done. */
    NOT_FOUND,
    /** The peer was reached and has no listener for the topic. Nothing was delivered. */
    NO_LISTENER,
    /** The call needs the member list, and the peer has only a local view. */
    NEEDS_FULL_VIEW,
    /** Nothing was done, because a queue or a table is full. Try again later. */
    BUSY,
    /** No answer came in time. The request may or may not have had its effect. */
    OUTCOME_UNKNOWN,
    /** There is no leader to resign, or nobody to take its place. Nothing was done. */
    NO_SUCCESSOR,
    /** The cluster has a peer whose release lacks what the call needs. */
    NEEDS_UPGRADE,
    /** The cluster has more peers than the message schedule allows, so its algorithms pause. */
    TOO_MANY_PEERS
  }

  /** What a program can conclude. */
  private final Reason reason;

  /** Creates an exception with a message for people. */
  public DiademException(Reason reason, String message) {
    super(message);
    this.reason = reason;
  }

  /** What a program can conclude. */
  public Reason reason() {
    return reason;
  }
}
