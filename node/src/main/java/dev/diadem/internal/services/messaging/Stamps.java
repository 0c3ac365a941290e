package dev.diadem.internal.services.messaging;

import dev.diadem.internal.kernel.Env;

/** Gives messages what tells each from every other. */
final class Stamps {
  /** No step stamps so many messages. */
  private static final long FURTHEST_AHEAD = Env.MILLISECOND;

  private final Env env;
  private long lastTime = -1;

  Stamps(Env env) {
    this.env = env;
  }

  /**
   * An id at the start of a new {@link InboxPage}. Messages that travel with it count on from it.
   */
  long id() {
    return InboxPage.firstId(env.random().nextLong());
  }

  /**
   * The first of so many consecutive times, all later than any before. Equal ones would let a
   * {@linkplain Watermarks watermark} keep out messages that have yet to come.
   */
  long times(int count) {
    long ahead = lastTime - env.now();
    long first = ahead >= 0 && ahead < FURTHEST_AHEAD ? lastTime + 1 : env.now();
    lastTime = first + count - 1;
    return first;
  }
}
