package dev.diadem.internal.path;

import dev.diadem.proto.Frame;
import java.util.List;

/**
 * Which frames ask for an answer and which give one. That is how a path is watched at no cost, and
 * with no help from the layers above.
 */
final class FrameRoles {
  private FrameRoles() {}

  static boolean hasRequest(List<Frame> frames) {
    for (Frame frame : frames) {
      if (isRequest(frame)) {
        return true;
      }
    }
    return false;
  }

  private static boolean isRequest(Frame frame) {
    return switch (frame.getKindCase()) {
      case PROBE, WINDOW_OPEN, WINDOW_DATA, SDL_PACKET, ARQ_PACKET, DIGEST_CHECK -> true;
      case DIRECTORY_CHECK, STATE_REQUEST -> true;
      case NAME_CHALLENGE -> !frame.getNameChallenge().getAnswered();
      default -> false;
    };
  }

  static boolean isAnswer(Frame frame) {
    return switch (frame.getKindCase()) {
      case WINDOW_CHALLENGE, WINDOW_ACK, WINDOW_REJECT, SDL_ACK, ARQ_ACK, DIGEST_RESULT -> true;
      case DIRECTORY_CHECK_ACK -> true;
      case STATE_REPLY -> frame.getStateReply().getNonce() != 0;
      case PROBE_ACK -> frame.getProbeAck().getAskedFor() == 0;
      case NAME_CHALLENGE -> frame.getNameChallenge().getAnswered();
      default -> false;
    };
  }
}
