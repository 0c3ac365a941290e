package dev.diadem.internal.kernel;

import dev.diadem.DiademException;
import dev.diadem.DiademException.Reason;

/** Where the core puts the result of a command. Scrambling may lose it, so drivers keep a timer. */
public interface Reply<T> {
  void succeed(T result);

  void fail(DiademException failure);

  default void fail(Reason reason, String message) {
    fail(new DiademException(reason, message));
  }

  /** For requests that only scrambling made. */
  static <T> Reply<T> ignored() {
    return new Reply<>() {
      @Override
      public void succeed(T result) {}

      @Override
      public void fail(DiademException failure) {}
    };
  }
}
