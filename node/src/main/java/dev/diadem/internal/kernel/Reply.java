package dev.diadem.internal.kernel;

import dev.diadem.DiademException;
import dev.diadem.DiademException.Reason;
import java.util.function.Consumer;

/** Where the core puts the result of a command. Scrambling may lose it, so drivers keep a timer. */
public interface Reply<T> {
  void succeed(T result);

  void fail(DiademException failure);

  default void fail(Reason reason, String message) {
    fail(new DiademException(reason, message));
  }

  /** For a request whose failure nobody needs to hear of. */
  static <T> Reply<T> onSuccess(Consumer<T> action) {
    return new Reply<>() {
      @Override
      public void succeed(T result) {
        action.accept(result);
      }

      @Override
      public void fail(DiademException failure) {}
    };
  }
}
