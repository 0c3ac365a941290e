package dev.diadem.internal.link;

import java.util.ArrayList;
import java.util.List;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;

/** The lanes of one link, and which of them fills the next chunk. */
final class SendQueues {
  private final SendQueue protocol = new SendQueue();

  /** Most links never carry a call, so these are made on demand. */
  private @Nullable SendQueue small;

  private @Nullable SendQueue large;
  private boolean largeWentLast;

  SendQueue of(Lane lane) {
    return switch (lane) {
      case PROTOCOL -> protocol;
      case SMALL_CALLS -> {
        small = small == null ? new SendQueue() : small;
        yield small;
      }
      case LARGE_CALLS -> {
        large = large == null ? new SendQueue() : large;
        yield large;
      }
    };
  }

  List<SendQueue> all() {
    var all = new ArrayList<SendQueue>(List.of(protocol));
    if (small != null) {
      all.add(small);
    }
    if (large != null) {
      all.add(large);
    }
    return all;
  }

  boolean isEmpty() {
    return protocol.isEmpty() && isEmpty(small) && isEmpty(large);
  }

  private static boolean isEmpty(@Nullable SendQueue queue) {
    return queue == null || queue.isEmpty();
  }

  private static boolean isHalfway(@Nullable SendQueue queue) {
    return queue != null && queue.isHalfway();
  }

  long bytes() {
    return protocol.bytes()
        + (small == null ? 0 : small.bytes())
        + (large == null ? 0 : large.bytes());
  }

  /** A receiver that cannot interleave gets the rest of a half-sent message first. */
  Lane next(BooleanSupplier canInterleave) {
    Lane next =
        !protocol.isEmpty()
            ? Lane.PROTOCOL
            : isEmpty(large) || (largeWentLast && !isEmpty(small))
                ? Lane.SMALL_CALLS
                : Lane.LARGE_CALLS;
    Lane halfway =
        protocol.isHalfway()
            ? Lane.PROTOCOL
            : isHalfway(small) ? Lane.SMALL_CALLS : isHalfway(large) ? Lane.LARGE_CALLS : null;
    if (halfway != null && !of(next).isHalfway() && !canInterleave.getAsBoolean()) {
      next = halfway;
    }
    if (next != Lane.PROTOCOL) {
      largeWentLast = next == Lane.LARGE_CALLS;
    }
    return next;
  }
}
