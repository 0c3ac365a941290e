package dev.diadem.internal.builtin;

import static dev.diadem.algorithm.Neighborhood.NAME_ORDER;
import static java.util.Objects.requireNonNull;

import dev.diadem.algorithm.Codec;
import dev.diadem.algorithm.MessageAlgorithm;
import dev.diadem.algorithm.Tick;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.Collection;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.SortedMap;
import java.util.TreeMap;

/**
 * Masuzawa and Tixeuil's scheme for one-way links and unique names. Each peer rebuilds, at every
 * step, the graph of all peers that can reach it. It then colours that graph as they all would.
 *
 * @param patience for how many ticks the last table of a silent peer still counts
 */
public record Reachability(int patience)
    implements MessageAlgorithm<Reachability.State, Reachability.Table> {
  /** Whom one peer hears, and how many links that news has crossed. */
  public record Row(List<String> hears, int distance) {}

  public record Table(Map<String, Row> rows) {}

  public record Heard(Table table, int silence) {}

  /** The peers of the first colour are a maximal independent set. */
  public record Result(int color, boolean member, Map<String, List<String>> hears) {}

  public record State(Map<String, Heard> predecessors, Result result) {}

  @Override
  public String name() {
    return "reachability";
  }

  @Override
  public Codec<Table> codec() {
    return new CompactCodec<>(Table.class);
  }

  @Override
  public State initial(String self) {
    return new State(Map.of(), new Result(1, true, Map.of(self, List.of())));
  }

  @Override
  public State step(Tick<State, Table> tick) {
    String self = tick.self();
    SortedMap<String, Heard> predecessors = listen(tick);
    SortedMap<String, Row> rows = keepNearest(predecessors.values());
    rows.put(self, new Row(List.copyOf(predecessors.keySet()), 0));
    rows.keySet().retainAll(ancestors(self, rows));
    tick.sendToAll(new Table(rows));

    var hears = new LinkedHashMap<String, List<String>>();
    rows.forEach((name, row) -> hears.put(name, row.hears));
    int color = color(self, rows);
    return new State(predecessors, new Result(color, color == 1, hears));
  }

  private SortedMap<String, Heard> listen(Tick<State, Table> tick) {
    var predecessors = new TreeMap<String, Heard>(NAME_ORDER);
    tick.state()
        .predecessors
        .forEach(
            (name, last) -> {
              if (last.silence >= 0 && last.silence < patience - 1) {
                predecessors.put(name, new Heard(last.table, last.silence + 1));
              }
            });
    tick.received().forEach(each -> predecessors.put(each.from(), new Heard(each.message(), 0)));
    predecessors.remove(tick.self());
    return predecessors;
  }

  /** For each peer its nearest row, unless the nearest ones disagree. */
  private static SortedMap<String, Row> keepNearest(Collection<Heard> predecessors) {
    var nearest = new TreeMap<String, Row>(NAME_ORDER);
    var disputed = new HashSet<String>();
    for (Heard predecessor : predecessors) {
      predecessor.table.rows.forEach(
          (name, theirs) -> {
            var row = new Row(theirs.hears, theirs.distance + 1);
            Row known = nearest.get(name);
            if (row.distance <= 0) {
              return;
            } else if (known == null || row.distance < known.distance) {
              nearest.put(name, row);
              disputed.remove(name);
            } else if (row.distance == known.distance && !row.equals(known)) {
              disputed.add(name);
            }
          });
    }
    nearest.keySet().removeAll(disputed);
    return nearest;
  }

  /** A peer, and all that have a path to it by these rows. */
  private static Set<String> ancestors(String peer, Map<String, Row> rows) {
    var found = new HashSet<>(Set.of(peer));
    for (var open = new ArrayDeque<>(found); !open.isEmpty() && found.size() < rows.size(); ) {
      for (String heard : requireNonNull(rows.get(open.remove())).hears) {
        if (!found.contains(heard) && rows.containsKey(heard)) {
          found.add(heard);
          open.add(heard);
        }
      }
    }
    return found;
  }

  /**
   * Each peer in turn takes the least colour that no earlier neighbour has. The strongly connected
   * components go from the sources down, which is by their number of ancestors, and within one the
   * greatest name goes first.
   */
  private static int color(String self, Map<String, Row> rows) {
    var depths = new HashMap<String, Integer>();
    rows.keySet().forEach(name -> depths.put(name, ancestors(name, rows).size()));
    var order = new ArrayList<>(rows.keySet());
    order.sort(
        Comparator.<String>comparingInt(name -> requireNonNull(depths.get(name)))
            .thenComparing(NAME_ORDER.reversed()));
    var colors = new HashMap<String, Integer>();
    for (String name : order) {
      var taken = new BitSet();
      requireNonNull(rows.get(name))
          .hears
          .forEach(heard -> taken.set(colors.getOrDefault(heard, 0)));
      colors.forEach(
          (earlier, color) -> {
            if (requireNonNull(rows.get(earlier)).hears.contains(name)) {
              taken.set(color);
            }
          });
      colors.put(name, taken.nextClearBit(1));
    }
    return requireNonNull(colors.get(self));
  }

  @Override
  public Object describe(State state) {
    return state.result;
  }
}
