package dev.diadem.algorithm;

/**
 * What the algorithms of both schedules have in common. Their methods run on the protocol thread,
 * so they must be quick and have no side effects.
 *
 * @param <S> one peer's state, which must be immutable
 */
public sealed interface Algorithm<S> permits LocalAlgorithm, MessageAlgorithm {
  /** Up to 64 letters, digits and {@code .:_-}. Peers run it together under this name. */
  String name();

  /** The state of a peer that has just started, always the same. A fault may leave any other. */
  S initial(String self);

  /** What users see of a state: a record or a map, which is shown as a JSON object. */
  default Object describe(S state) {
    return state;
  }

  /** Whether a step leaves the result as it was. A result is stable once all steps do. */
  default boolean isQuiet(S before, S after) {
    return describe(before).equals(describe(after));
  }
}
