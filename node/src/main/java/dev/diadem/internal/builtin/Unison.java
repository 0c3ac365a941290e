package dev.diadem.internal.builtin;

import dev.diadem.algorithm.Checkable;
import dev.diadem.algorithm.Codec;
import dev.diadem.algorithm.Neighborhood;

/**
 * Devismes and Johnen's logical clock, a client of their reset. Neighbours differ by one at most,
 * and the clock counts modulo 2^31.
 */
public record Unison() implements Checkable<Unison.State> {
  public record State(int clock) {}

  @Override
  public String name() {
    return "unison";
  }

  @Override
  public Codec<State> codec() {
    return Codec.ofRecord(State.class);
  }

  @Override
  public State initial(String self) {
    return new State(0);
  }

  private static int plus(State state, int ticks) {
    return (state.clock + ticks) & Integer.MAX_VALUE;
  }

  @Override
  public boolean isConsistent(Neighborhood<State> view) {
    State own = view.state();
    return own.clock >= 0
        && view.states()
            .allMatch(
                other ->
                    other.clock == own.clock
                        || other.clock == plus(own, 1)
                        || other.clock == plus(own, -1));
  }

  @Override
  public State step(Neighborhood<State> view) {
    State own = view.state();
    return view.states().anyMatch(other -> other.clock == plus(own, -1))
        ? own
        : new State(plus(own, 1));
  }

  /** Ticking is this algorithm's legal state. */
  @Override
  public boolean isQuiet(State before, State after) {
    return true;
  }
}
