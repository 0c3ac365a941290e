package dev.diadem.internal.kernel;

/** Why a request across the network ended without a result. */
public final class Failure extends RuntimeException {
  /** What the caller can conclude. */
  public enum Kind {
    /** Nothing was sent, because a queue or table was full. */
    BUSY,
    /** No member has the name. */
    NOT_FOUND,
    /** The peer was reached, and nothing there listens for the topic. */
    NO_LISTENER,
    /** No answer came in time. The request may or may not have had its effect. */
    UNKNOWN
  }

  private final Kind kind;

  public Failure(Kind kind, String message) {
    super(message, null, false, false);
    this.kind = kind;
  }

  public Kind kind() {
    return kind;
  }
}
