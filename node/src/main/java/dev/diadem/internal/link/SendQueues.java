package dev.diadem.internal.link;

import java.util.List;
import java.util.function.BooleanSupplier;

/** The lanes of one link, and which of them fills the next chunk. */
final class SendQueues {
  private final SendQueue protocol = new SendQueue(Lane.PROTOCOL);
  private final SendQueue small = new SendQueue(Lane.SMALL_CALLS);
  private final SendQueue large = new SendQueue(Lane.LARGE_CALLS);
  private boolean largeWentLast;

  SendQueue of(Lane lane) {
    return switch (lane) {
      case PROTOCOL -> protocol;
      case SMALL_CALLS -> small;
      case LARGE_CALLS -> large;
    };
  }

  List<SendQueue> all() {
    return List.of(protocol, small, large);
  }

  boolean isEmpty() {
    return protocol.isEmpty() && small.isEmpty() && large.isEmpty();
  }

  long bytes() {
    return protocol.bytes() + small.bytes() + large.bytes();
  }

  /** A receiver that cannot interleave gets the rest of a half-sent message first. */
  SendQueue next(BooleanSupplier canInterleave) {
    SendQueue next =
        !protocol.isEmpty()
            ? protocol
            : large.isEmpty() || (largeWentLast && !small.isEmpty()) ? small : large;
    SendQueue halfway = protocol.isHalfway() ? protocol : small.isHalfway() ? small : large;
    if (halfway.isHalfway() && !next.isHalfway() && !canInterleave.getAsBoolean()) {
      next = halfway;
    }
    if (!next.equals(protocol)) {
      largeWentLast = next.equals(large);
    }
    return next;
  }
}
