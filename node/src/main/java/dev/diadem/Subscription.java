package dev.diadem;

/** A listener's registration. */
public interface Subscription extends AutoCloseable {
  /** Ends it. A call that has already begun may still finish. */
  @Override
  void close();
}
