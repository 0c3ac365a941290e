package dev.diadem.internal.kernel;

/** Protocol state that a test or an operator can replace with arbitrary values. */
public interface Scramblable {
  /** Overwrites every field that is not marked {@link NotState}, including those of its parts. */
  void scramble(ArbitraryState arbitrary);
}
