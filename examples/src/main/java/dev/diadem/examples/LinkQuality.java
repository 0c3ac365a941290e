package dev.diadem.examples;

import dev.diadem.algorithm.Codec;
import dev.diadem.algorithm.MessageAlgorithm;
import dev.diadem.algorithm.Tick;
import java.util.Map;
import java.util.TreeMap;

/** A user's own algorithm on messages: how many of its last 20 ticks had news from each peer. */
public record LinkQuality() implements MessageAlgorithm<LinkQuality.State, LinkQuality.Ping> {
  private static final int WINDOW = (1 << 20) - 1;

  /** All that a peer sends. */
  public record Ping() {}

  /** A bit for each tick. A wrong one moves out of the window, and so cannot last. */
  public record State(Map<String, Integer> ticks) {}

  @Override
  public String name() {
    return "link-quality";
  }

  @Override
  public Codec<Ping> codec() {
    return Codec.ofRecord(Ping.class);
  }

  @Override
  public State initial(String self) {
    return new State(Map.of());
  }

  @Override
  public State step(Tick<State, Ping> tick) {
    var ticks = new TreeMap<>(tick.state().ticks());
    ticks.replaceAll((peer, bits) -> (bits << 1) & WINDOW);
    tick.received().forEach(ping -> ticks.merge(ping.from(), 1, (bits, now) -> bits | now));
    ticks.values().removeIf(bits -> bits == 0);
    tick.sendToAll(new Ping());
    return new State(ticks);
  }

  @Override
  public Object describe(State state) {
    var counts = new TreeMap<>(state.ticks());
    counts.replaceAll((peer, bits) -> Integer.bitCount(bits));
    return counts;
  }
}
