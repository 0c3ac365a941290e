package dev.diadem.internal.wire;

import dev.diadem.internal.identity.PeerRef;
import org.jspecify.annotations.Nullable;

/**
 * How a datagram came.
 *
 * @param relay the peer that passed it on, or null if it came from its sender
 * @param nested it came in a relay's datagram or in fragments
 */
public record Arrival(@Nullable PeerRef relay, boolean nested) {
  public static final Arrival DIRECT = new Arrival(null, false);
  public static final Arrival IN_FRAGMENTS = new Arrival(null, true);

  public static Arrival through(PeerRef relay) {
    return new Arrival(relay, true);
  }
}
