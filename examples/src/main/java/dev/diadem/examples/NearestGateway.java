package dev.diadem.examples;

import dev.diadem.algorithm.Codec;
import dev.diadem.algorithm.LocalAlgorithm;
import dev.diadem.algorithm.Neighborhood;

/** A user's own algorithm: each peer learns how many hops away the nearest gateway is. */
public record NearestGateway() implements LocalAlgorithm<NearestGateway.State> {
  /** No path is this long. A wrong distance counts up to it, and so cannot last. */
  private static final int FAR = 32;

  /** What each peer publishes. */
  public record State(int hops) {}

  @Override
  public String name() {
    return "nearest-gateway";
  }

  @Override
  public Codec<State> codec() {
    return Codec.ofRecord(State.class);
  }

  @Override
  public State initial(String self) {
    return new State(FAR);
  }

  @Override
  public State step(Neighborhood<State> view) {
    if (view.tagsOf(view.self()).containsKey("gateway")) {
      return new State(0);
    }
    int nearest = view.states().mapToInt(State::hops).min().orElse(FAR);
    return new State(nearest < 0 || nearest >= FAR ? FAR : nearest + 1);
  }
}
