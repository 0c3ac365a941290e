package dev.diadem.algorithm;

/**
 * An algorithm that each peer runs on the links of the overlay, in synchronous rounds. Its methods
 * run on the protocol thread, so they must be quick and have no side effects. If a step or the
 * codec throws, the peer's state starts again from {@link #initial}.
 *
 * @param <S> one peer's state, which must be immutable
 */
public non-sealed interface LocalAlgorithm<S> extends Algorithm<S> {
  /** How a state is written, in at most 4 KiB. */
  Codec<S> codec();

  /** This peer's next state, from the states of the last round. */
  S step(Neighborhood<S> view);
}
