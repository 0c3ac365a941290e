package dev.diadem.internal.builtin;

import dev.diadem.algorithm.Codec;
import dev.diadem.algorithm.Neighborhood;
import dev.diadem.algorithm.OneNeighborAlgorithm;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * The maximal matching of Devismes, Masuzawa and Tixeuil, which reads one neighbour in each step.
 * The lesser name proposes.
 */
public record Matching() implements OneNeighborAlgorithm<Matching.State> {
  public record State(@Nullable String partner, boolean married, String cursor) {}

  /** A proposal is no result yet. */
  public record Result(@Nullable String partner) {}

  @Override
  public String name() {
    return "matching";
  }

  @Override
  public Codec<State> codec() {
    return Codec.ofRecord(State.class);
  }

  @Override
  public State initial(String self) {
    return new State(null, false, self);
  }

  @Override
  public String cursor(State state) {
    return state.cursor;
  }

  /** The paper's six rules, the first that applies. */
  @Override
  public State step(Neighborhood<State> view) {
    if (view.neighbors().isEmpty()) {
      return initial(view.self());
    }
    State own = view.state();
    String name = view.at(own.cursor);
    State other = view.stateOf(name);
    boolean courted = view.self().equals(other.partner);
    boolean hopeless = other.married || Neighborhood.NAME_ORDER.compare(name, view.self()) < 0;
    if (own.partner != null && !own.partner.equals(name)) {
      return new State(name, own.married, name);
    } else if (own.married != (own.partner != null && courted)) {
      return new State(own.partner, !own.married, name);
    } else if (own.partner == null && courted) {
      return new State(name, false, name);
    } else if (own.partner != null) {
      return new State(!courted && hopeless ? null : name, own.married, name);
    }
    return other.partner == null && !hopeless
        ? new State(name, false, name)
        : new State(null, false, view.after(name));
  }

  @Override
  public Object describe(State state) {
    return new Result(state.married ? state.partner : null);
  }

  @Override
  public boolean isQuiet(State before, State after) {
    return before.married == after.married && Objects.equals(before.partner, after.partner);
  }
}
