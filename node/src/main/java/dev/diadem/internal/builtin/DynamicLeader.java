package dev.diadem.internal.builtin;

import dev.diadem.algorithm.Codec;
import dev.diadem.algorithm.MessageAlgorithm;
import dev.diadem.algorithm.Tick;
import dev.diadem.internal.builtin.AgingLeader.State;

/**
 * The {@link AgingLeader} on the message schedule, where links may be one-way and may differ at
 * each tick.
 *
 * @param delta the most ticks that news takes from any peer to any other
 */
public record DynamicLeader(String name, int delta) implements MessageAlgorithm<State, State> {
  @Override
  public Codec<State> codec() {
    return new CompactCodec<>(State.class);
  }

  @Override
  public State initial(String self) {
    return new State(self, 0);
  }

  @Override
  public State step(Tick<State, State> tick) {
    State next =
        new AgingLeader(name, delta)
            .next(tick.self(), tick.state(), tick.received().stream().map(Tick.Received::message));
    tick.sendToAll(next);
    return next;
  }

  @Override
  public boolean isQuiet(State before, State after) {
    return before.leader().equals(after.leader());
  }
}
