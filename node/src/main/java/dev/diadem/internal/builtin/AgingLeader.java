package dev.diadem.internal.builtin;

import dev.diadem.algorithm.Codec;
import dev.diadem.algorithm.LocalAlgorithm;
import dev.diadem.algorithm.Neighborhood;
import java.util.Comparator;
import java.util.stream.Stream;

/**
 * The ageing minimum of Altisen, Devismes, Durand, Johnen and Petit. Only its owner gives a name
 * the age 0, so a ghost grows old and is dropped.
 *
 * @param delta the most rounds that news takes from any peer to any other
 */
public record AgingLeader(String name, int delta) implements LocalAlgorithm<AgingLeader.State> {
  public record State(String leader, int age) {}

  private static final Comparator<State> BEST_FIRST =
      Comparator.comparing(State::leader, Neighborhood.NAME_ORDER).thenComparingInt(State::age);

  @Override
  public Codec<State> codec() {
    return Codec.ofRecord(State.class);
  }

  @Override
  public State initial(String self) {
    return new State(self, 0);
  }

  @Override
  public State step(Neighborhood<State> view) {
    return next(view.self(), view.state(), view.states());
  }

  State next(String self, State own, Stream<State> others) {
    State best =
        Stream.concat(Stream.of(own), others)
            .filter(state -> state.age >= 0 && state.age < 2 * delta)
            .min(BEST_FIRST)
            .orElse(initial(self));
    boolean trusted =
        best.age + 1 < 2 * delta && Neighborhood.NAME_ORDER.compare(best.leader, self) < 0;
    return trusted ? new State(best.leader, best.age + 1) : initial(self);
  }
}
