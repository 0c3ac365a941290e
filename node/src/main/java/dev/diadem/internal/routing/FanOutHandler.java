package dev.diadem.internal.routing;

import com.google.protobuf.ByteString;
import dev.diadem.internal.identity.Interval;
import dev.diadem.proto.AppMessage;
import org.jspecify.annotations.Nullable;

/** What a fan-out does at each peer. */
public interface FanOutHandler {
  /**
   * One peer's part.
   *
   * @param done whether the peer did what was asked
   */
  record Part(boolean done, @Nullable ByteString contribution) {}

  /**
   * Visits this peer, or returns null if its part is not ready. A repair can bring the same letter
   * again, and an unready part is asked for again, so this must act only once.
   */
  @Nullable Part visit(AppMessage message);

  /**
   * Whether nobody is in an interval in which we have no neighbour. During a repair somebody may
   * be.
   */
  boolean vacant(Interval interval);
}
