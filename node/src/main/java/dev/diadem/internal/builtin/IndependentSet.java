package dev.diadem.internal.builtin;

import dev.diadem.algorithm.Codec;
import dev.diadem.algorithm.Neighborhood;
import dev.diadem.algorithm.OneNeighborAlgorithm;
import java.util.Map;

/**
 * The maximal independent set of Devismes, Masuzawa and Tixeuil, which reads one neighbour in each
 * step. A peer that is out watches a member with a lesser name.
 */
public record IndependentSet() implements OneNeighborAlgorithm<IndependentSet.State> {
  public record State(boolean member, String cursor) {}

  @Override
  public String name() {
    return "independent-set";
  }

  @Override
  public Codec<State> codec() {
    return Codec.ofRecord(State.class);
  }

  @Override
  public State initial(String self) {
    return new State(true, self);
  }

  @Override
  public String cursor(State state) {
    return state.cursor;
  }

  @Override
  public State step(Neighborhood<State> view) {
    if (view.neighbors().isEmpty()) {
      return initial(view.self());
    }
    String other = view.at(view.state().cursor);
    boolean dominated =
        view.stateOf(other).member && Neighborhood.NAME_ORDER.compare(other, view.self()) < 0;
    return dominated ? new State(false, other) : new State(true, view.after(other));
  }

  @Override
  public Object describe(State state) {
    return Map.of("member", state.member);
  }
}
