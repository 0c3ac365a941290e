package dev.diadem.internal.kernel;

import dev.diadem.DiademException;
import dev.diadem.DiademException.Reason;
import java.util.function.Consumer;
import java.util.function.Function;

/** Where the core puts the result of a command. Scrambling may lose it, so drivers keep a timer. */
public interface Reply<T> {
  void succeed(T result);

  void fail(DiademException failure);

  /** The command has made progress, and its time has started afresh. */
  default void progress() {}

  default void fail(Reason reason, String message) {
    fail(new DiademException(reason, message));
  }

  /** Takes a result of another type, and passes it on to this reply. */
  default <S> Reply<S> from(Function<S, T> conversion) {
    Reply<T> next = this;
    return new Reply<>() {
      @Override
      public void succeed(S result) {
        next.succeed(conversion.apply(result));
      }

      @Override
      public void fail(DiademException failure) {
        next.fail(failure);
      }

      @Override
      public void progress() {
        next.progress();
      }
    };
  }

  /** For a request whose failure nobody needs to hear of. */
  static <T> Reply<T> onSuccess(Consumer<T> action) {
    return of(action, () -> {});
  }

  /** Likewise, for one whose progress somebody does. */
  static <T> Reply<T> of(Consumer<T> action, Runnable onProgress) {
    return new Reply<>() {
      @Override
      public void progress() {
        onProgress.run();
      }

      @Override
      public void succeed(T result) {
        action.accept(result);
      }

      @Override
      public void fail(DiademException failure) {}
    };
  }
}
