package dev.diadem.internal.builtin;

import dev.diadem.algorithm.Codec;
import dev.diadem.algorithm.MessageAlgorithm;
import dev.diadem.algorithm.Neighborhood;
import dev.diadem.algorithm.Tick;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.Map;

/**
 * The election of Altisen, Devismes, Durand, Johnen and Petit for a network whose quick journeys
 * recur after any gap. A peer queues the last names that it has heard of. A ghost stops being sent
 * when its stamp reaches the bound, and real names push it out.
 *
 * @param size the exact number of peers
 * @param delta the most ticks that such a journey takes
 */
public record DynamicQueueLeader(String name, int size, int delta)
    implements MessageAlgorithm<DynamicQueueLeader.State, DynamicQueueLeader.Stamps> {
  public record Stamps(Map<String, Integer> byName) {}

  /** The queue has the other peers, its head first. */
  public record State(String leader, Map<String, Integer> queue) {}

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
    var queue = new LinkedHashMap<String, Integer>();
    tick.state().queue.forEach((peer, stamp) -> enqueue(queue, tick.self(), peer, stamp));
    for (var each : tick.received()) {
      each.message().byName.forEach((peer, stamp) -> enqueue(queue, tick.self(), peer, stamp));
    }
    queue.replaceAll((peer, stamp) -> Math.min(stamp + 1, delta));

    var all = new LinkedHashMap<>(queue);
    all.put(tick.self(), 0);
    String leader = Collections.min(all.keySet(), Neighborhood.NAME_ORDER);
    all.values().removeIf(stamp -> stamp >= delta);
    tick.sendToAll(new Stamps(all));
    return new State(leader, queue);
  }

  /** The paper keeps the later stamp, by which an old copy could hide a fresh one. */
  private void enqueue(Map<String, Integer> queue, String self, String peer, int stamp) {
    if (!peer.equals(self)) {
      Integer old = queue.remove(peer);
      queue.put(peer, Math.max(0, Math.min(stamp, old == null ? delta : old)));
    }
    if (queue.size() >= size) {
      queue.remove(queue.keySet().iterator().next());
    }
  }

  @Override
  public Object describe(State state) {
    return new Elected(state.leader);
  }
}
