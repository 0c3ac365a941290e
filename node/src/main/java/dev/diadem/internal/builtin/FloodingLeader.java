package dev.diadem.internal.builtin;

import dev.diadem.algorithm.Codec;
import dev.diadem.algorithm.MessageAlgorithm;
import dev.diadem.algorithm.Neighborhood;
import dev.diadem.algorithm.Tick;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Stream;

/**
 * The second election of Delporte-Gallet, Devismes and Fauconnier, for a network whose timely links
 * connect everybody. Every peer floods a sign of life, and the least name collected leads.
 *
 * @param diameter the most timely links between two peers
 * @param delay the most ticks that one takes
 */
public record FloodingLeader(String name, int diameter, int delay)
    implements MessageAlgorithm<FloodingLeader.State, FloodingLeader.Alive> {
  /** The links that each origin's sign has crossed. The paper has a message for each copy. */
  public record Alive(Map<String, Integer> hops) {}

  /** The paper collects all names, of which only the least matters. */
  public record State(String leader, String leastCollected, Timers timers) {}

  @Override
  public Codec<Alive> codec() {
    return new CompactCodec<>(Alive.class);
  }

  @Override
  public State initial(String self) {
    return new State(self, self, Timers.STARTED);
  }

  @Override
  public State step(Tick<State, Alive> tick) {
    String self = tick.self();
    var signs = new TreeMap<String, Integer>();
    tick.received()
        .forEach(
            each ->
                each.message()
                    .hops
                    .forEach((origin, hops) -> signs.merge(origin, hops, Math::min)));
    String least =
        Stream.concat(Stream.of(self, tick.state().leastCollected), signs.keySet().stream())
            .min(Neighborhood.NAME_ORDER)
            .orElseThrow();

    signs.values().removeIf(hops -> hops < 1 || hops >= diameter);
    signs.replaceAll((origin, hops) -> hops + 1);
    Timers timers = tick.state().timers.advance(delay, 4 * diameter + 1);
    if (timers.sendFires()) {
      signs.put(self, 1);
    }
    if (!signs.isEmpty()) {
      tick.sendToAll(new Alive(signs));
    }
    return timers.watchFires()
        ? new State(least, self, timers)
        : new State(tick.state().leader, least, timers);
  }

  @Override
  public Object describe(State state) {
    return new Elected(state.leader);
  }
}
