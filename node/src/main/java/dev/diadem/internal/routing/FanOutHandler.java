package dev.diadem.internal.routing;

import dev.diadem.internal.identity.Interval;
import dev.diadem.internal.identity.PeerRef;
import dev.diadem.proto.AppMessage;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** What a fan-out does at each peer. */
public interface FanOutHandler {

  /**
   * Visits this peer, or returns null if its part is not ready. A repair can bring the same message
   * again, and an unready part is asked for again, so this must act only once.
   */
  @Nullable FanOutResult visit(AppMessage message);

  /**
   * Whether we can vouch that nobody is in an interval in which we have no neighbour. While a peer
   * joins or the overlay is repaired, somebody may be.
   */
  boolean vacant(Interval interval);

  /** The peers that the member list has in an interval. Without one, that is this peer at most. */
  List<PeerRef> membersIn(Interval interval);

  boolean isMember(PeerRef peer);
}
