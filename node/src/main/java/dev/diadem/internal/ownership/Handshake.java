package dev.diadem.internal.ownership;

import dev.diadem.internal.identity.BadValue;
import dev.diadem.internal.identity.PeerRef;
import dev.diadem.proto.Message;
import dev.diadem.proto.RangeStep;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * One run of the five-stage handshake of Foreback, Nesterenko and Tixeuil. The handler's range ends
 * at the successor after a leave, and before a join; the subject's lies between the two.
 */
record Handshake(long id, Kind kind, PeerRef handler, PeerRef subject, PeerRef successor) {
  /**
   * Not a stage: a refusal by the subject, or the handler's word that it has ceded the range
   * already.
   */
  static final int DECLINE = 0;

  /** Stage 1.1 of a join, where the joiner agrees. */
  static final int OFFER = 1;

  /** Stage 1.2 of a join, where the successor learns of the joiner. */
  static final int INTRODUCE = 2;

  /** Stage 3.2 of a leave, where the successor learns that the leaver owns nothing. */
  static final int BYPASS = 4;

  /** Stage 3.1 of a leave, where the leaver gives its range up. */
  static final int RELEASE = 3;

  /** Stage 2.2 of a join, where the handler gives the joiner's part up. */
  static final int CEDE = 4;

  /**
   * Stage 4 of a join and 4.2 of a leave, where the handler is done, and takes a leaver's range.
   */
  static final int TORN_DOWN = 6;

  /** Stage 5, where a joiner takes its range and a leaver may go. */
  static final int FINISH = 7;

  enum Kind {
    JOIN,
    LEAVE
  }

  boolean leave() {
    return kind == Kind.LEAVE;
  }

  static Handshake of(RangeStep step) {
    if (step.getStep() < DECLINE || step.getStep() > FINISH) {
      throw new BadValue("a handshake has seven steps");
    }
    return new Handshake(
        step.getHandshake(),
        step.getLeave() ? Kind.LEAVE : Kind.JOIN,
        PeerRef.of(step.getHandler()),
        PeerRef.of(step.getSubject()),
        PeerRef.of(step.getSuccessor()));
  }

  /** The paper's Figure 2, with the two halves of a stage as steps of their own. */
  PeerRef recipientOf(int step) {
    List<PeerRef> order =
        leave()
            ? List.of(successor, handler, subject, successor, subject, handler, subject)
            : List.of(subject, successor, subject, handler, successor, handler, subject);
    return order.get(step - 1);
  }

  Message.Builder message(int step) {
    return Message.newBuilder()
        .setRangeStep(
            RangeStep.newBuilder()
                .setHandshake(id)
                .setLeave(leave())
                .setStep(step)
                .setHandler(handler.wire())
                .setSubject(subject.wire())
                .setSuccessor(successor.wire()));
  }

  /** These two are written out, because linking a record's own slows a peer's start. */
  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof Handshake that
        && id == that.id
        && kind == that.kind
        && handler.equals(that.handler)
        && subject.equals(that.subject)
        && successor.equals(that.successor);
  }

  @Override
  public int hashCode() {
    return Long.hashCode(id);
  }
}
