package dev.diadem.internal.builtin;

import dev.diadem.algorithm.Codec;
import dev.diadem.algorithm.MessageAlgorithm;
import dev.diadem.algorithm.Neighborhood;
import dev.diadem.algorithm.Tick;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.TreeMap;

/**
 * The election of Altisen, Devismes, Durand, Johnen and Petit for a network whose journeys recur,
 * however slow. A peer keeps the names with the youngest stamps, and a ghost's only grows older.
 *
 * @param size the exact number of peers
 */
public record DynamicMapLeader(String name, int size)
    implements MessageAlgorithm<DynamicMapLeader.State, DynamicMapLeader.Stamps> {
  public record Stamps(Map<String, Long> byName) {}

  public record State(String leader, Map<String, Long> others) {}

  @Override
  public Codec<Stamps> codec() {
    return new CompactCodec<>(Stamps.class);
  }

  @Override
  public State initial(String self) {
    return new State(self, Map.of());
  }

  @Override
  public State step(Tick<State, Stamps> tick) {
    var youngest = new TreeMap<>(tick.state().others);
    tick.received()
        .forEach(
            each ->
                each.message()
                    .byName
                    .forEach((peer, stamp) -> youngest.merge(peer, stamp, Math::min)));
    youngest.remove(tick.self());
    var others = new LinkedHashMap<String, Long>();
    youngest.entrySet().stream()
        .sorted(Map.Entry.comparingByValue())
        .limit(size - 1)
        .forEach(entry -> others.put(entry.getKey(), older(entry.getValue())));

    var all = new LinkedHashMap<>(others);
    all.put(tick.self(), 0L);
    tick.sendToAll(new Stamps(all));
    return new State(Collections.min(all.keySet(), Neighborhood.NAME_ORDER), others);
  }

  private static long older(long stamp) {
    return Math.min(Math.max(0, stamp), Long.MAX_VALUE - 1) + 1;
  }

  @Override
  public Object describe(State state) {
    return new Elected(state.leader);
  }
}
