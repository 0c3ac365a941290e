package dev.diadem.algorithm;

/**
 * An algorithm that each peer runs on the links of the overlay, in synchronous rounds. Its methods
 * run on the protocol thread, so they must be quick and have no side effects. If a step or the
 * codec throws, the peer's state starts again from {@link #initial}.
 *
 * @param <S> one peer's state, which must be immutable
 */
public interface LocalAlgorithm<S> {
  /** Up to 64 letters, digits and {@code .:_-}. Peers exchange states under this name. */
  String name();

  /** How a state is written, in at most 4 KiB. */
  Codec<S> codec();

  /** The state of a peer that has just started, always the same. A fault may leave any other. */
  S initial(String self);

  /** This peer's next state, from the states of the last round. */
  S step(Neighborhood<S> view);

  /** What users see of a state: a record or a map, which is shown as a JSON object. */
  default Object describe(S state) {
    return state;
  }

  /** Whether a step leaves the result as it was. Rounds slow down once all steps do. */
  default boolean isQuiet(S before, S after) {
    return describe(before).equals(describe(after));
  }
}
