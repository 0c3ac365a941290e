package dev.diadem.internal.link.sdl;

import com.google.protobuf.ByteString;
import dev.diadem.internal.kernel.NotState;

/** The paper's Send as an immutable state, with its place in the procedure as {@code phase}. */
record SdlSender(
    @NotState(NotState.Reason.CONFIGURATION) int capacity,
    Phase phase,
    ByteString message,
    boolean bit,
    int acks) {
  enum Phase {
    IDLE,
    SYNCHRO,
    MESSAGE
  }

  static SdlSender idle(int capacity, boolean bit) {
    return new SdlSender(capacity, Phase.IDLE, ByteString.EMPTY, bit, 0);
  }

  /**
   * A synchronization message goes first, so that it is the one lost if the bits are out of step.
   */
  SdlSender send(ByteString next) {
    return new SdlSender(capacity, Phase.SYNCHRO, next, !bit, 0);
  }

  /** What to send, again and again. */
  Packet packet() {
    return new Packet(phase == Phase.MESSAGE ? message : ByteString.EMPTY, bit);
  }

  /**
   * Of 3c+2 acknowledgements, c may be ghosts, c may answer ghosts and one may come from the
   * receiver's initial state. The other c+1 answer our own copies, which is enough for the receiver
   * to act.
   */
  SdlSender acknowledged(Packet ack) {
    if (phase == Phase.IDLE || !ack.equals(packet())) {
      return this;
    }
    if (acks < 3 * capacity + 1) {
      return new SdlSender(capacity, phase, message, bit, Math.max(0, acks) + 1);
    }
    return phase == Phase.SYNCHRO
        ? new SdlSender(capacity, Phase.MESSAGE, message, !bit, 0)
        : idle(capacity, bit);
  }
}
