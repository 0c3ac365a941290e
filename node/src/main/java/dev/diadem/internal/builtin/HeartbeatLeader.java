package dev.diadem.internal.builtin;

import dev.diadem.algorithm.Codec;
import dev.diadem.algorithm.MessageAlgorithm;
import dev.diadem.algorithm.Neighborhood;
import dev.diadem.algorithm.Tick;
import org.jspecify.annotations.Nullable;

/**
 * The first election of Delporte-Gallet, Devismes and Fauconnier, for a network whose links are all
 * timely. Only a leader speaks. Of two the greater name gives way, and silence makes everybody one.
 *
 * @param delay the most ticks that a link takes
 */
public record HeartbeatLeader(String name, int delay)
    implements MessageAlgorithm<HeartbeatLeader.State, HeartbeatLeader.Alive> {
  private static final int DELAYS_TO_WATCH = 8;

  public record Alive() {}

  public record State(@Nullable String leader, Timers timers) {}

  @Override
  public Codec<Alive> codec() {
    return new CompactCodec<>(Alive.class);
  }

  /** A newcomer listens first, so that it unseats nobody. */
  @Override
  public State initial(String self) {
    return new State(null, Timers.STARTED);
  }

  @Override
  public State step(Tick<State, Alive> tick) {
    String self = tick.self();
    String leader = tick.state().leader;
    Timers timers = tick.state().timers;
    for (var alive : tick.received()) {
      if (!self.equals(leader) || Neighborhood.NAME_ORDER.compare(alive.from(), self) < 0) {
        leader = alive.from();
      }
      timers = timers.restartWatch();
    }
    timers = timers.advance(delay, DELAYS_TO_WATCH);
    if (timers.sendFires() && self.equals(leader)) {
      tick.sendToAll(new Alive());
    }
    return new State(timers.watchFires() ? self : leader, timers);
  }

  @Override
  public Object describe(State state) {
    return new Elected(state.leader);
  }
}
