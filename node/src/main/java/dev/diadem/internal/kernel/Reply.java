package dev.diadem.internal.kernel;

/** Where the core puts the result of a command. Scrambling may lose it, so drivers keep a timer. */
public interface Reply<T> {
  void succeed(T result);

  void fail(Failure failure);

  default void fail(Failure.Kind kind, String message) {
    fail(new Failure(kind, message));
  }

  /** For requests that only scrambling made. */
  static <T> Reply<T> ignored() {
    return new Reply<>() {
      @Override
      public void succeed(T result) {}

      @Override
      public void fail(Failure failure) {}
    };
  }
}
