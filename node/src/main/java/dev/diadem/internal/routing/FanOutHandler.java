package dev.diadem.internal.routing;

import dev.diadem.internal.identity.Interval;
import dev.diadem.proto.AppMessage;
import org.jspecify.annotations.Nullable;

/** What a fan-out does at each peer. */
public interface FanOutHandler {

  /**
   * Visits this peer, or returns null if its part is not ready. A repair can bring the same message
   * again, and an unready part is asked for again, so this must act only once.
   */
  @Nullable FanOutResult visit(AppMessage message);

  /**
   * Whether nobody is in an interval in which we have no neighbour. During a repair somebody may
   * be.
   */
  boolean vacant(Interval interval);
}
