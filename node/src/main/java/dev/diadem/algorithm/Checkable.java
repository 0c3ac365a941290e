package dev.diadem.algorithm;

/**
 * An algorithm that is right when it starts from its initial states, and whose errors show between
 * neighbours. {@link CooperativeReset} makes it self-stabilizing.
 *
 * @param <S> one peer's state
 */
public interface Checkable<S> extends LocalAlgorithm<S> {
  /**
   * Whether this peer's state fits those of its neighbours. It must hold when all of them are
   * initial, and no step may break it. A step is taken only while it holds.
   */
  boolean isConsistent(Neighborhood<S> view);
}
