package dev.diadem.internal.builtin;

import dev.diadem.algorithm.Codec;
import dev.diadem.algorithm.Neighborhood;
import dev.diadem.algorithm.OneNeighborAlgorithm;
import java.util.Map;

/**
 * The colouring of Devismes, Masuzawa and Tixeuil, which reads one neighbour in each step. A colour
 * is 1 to one more than the peer's own degree, since no peer knows the greatest.
 */
public record Coloring() implements OneNeighborAlgorithm<Coloring.State> {
  public record State(int color, String cursor) {}

  @Override
  public String name() {
    return "coloring";
  }

  @Override
  public Codec<State> codec() {
    return Codec.ofRecord(State.class);
  }

  @Override
  public State initial(String self) {
    return new State(1, self);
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
    int color = view.state().color;
    int colors = view.neighbors().size() + 1;
    String other = view.at(view.state().cursor);
    boolean clash = color < 1 || color > colors || view.stateOf(other).color == color;
    return new State(clash ? 1 + view.random().nextInt(colors) : color, view.after(other));
  }

  @Override
  public Object describe(State state) {
    return Map.of("color", state.color);
  }
}
