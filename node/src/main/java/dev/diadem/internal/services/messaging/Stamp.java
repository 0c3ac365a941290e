package dev.diadem.internal.services.messaging;

import dev.diadem.internal.identity.PeerRef;
import dev.diadem.proto.AppMessage;
import org.jspecify.annotations.Nullable;

/**
 * Who sent a message, and when on its own clock.
 *
 * @param origin null if it is of the release 46989d7
 */
record Stamp(@Nullable PeerRef origin, long sentAt) {
  static Stamp of(AppMessage message) {
    return new Stamp(
        message.hasOrigin() ? PeerRef.of(message.getOrigin()) : null, message.getSentAt());
  }

  /** That of the message so many places on in a batch. */
  Stamp plus(int places) {
    return new Stamp(origin, sentAt + places);
  }
}
