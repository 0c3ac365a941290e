package dev.diadem.algorithm;

/**
 * A local algorithm whose step reads the state of one neighbour at most. A peer asks for just that
 * state, so a step costs one request and its answer. There are no common rounds: the neighbour may
 * move between its answer and this peer's step.
 *
 * @param <S> one peer's state
 */
public interface OneNeighborAlgorithm<S> extends LocalAlgorithm<S> {
  /** A step from this state reads only the neighbour that is {@link Neighborhood#at} this name. */
  String cursor(S state);
}
