package dev.diadem.internal.builtin;

import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import java.util.function.BiPredicate;
import java.util.random.RandomGenerator;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** A directed graph on the numbers from 0. */
final class Arcs {
  static final int FAR = 1_000_000;

  final int size;

  /** From the first to the second, or {@link #FAR}. */
  final int[][] distance;

  Arcs(int size, BiPredicate<Integer, Integer> arc) {
    this.size = size;
    this.distance = new int[size][size];
    for (int from = 0; from < size; from++) {
      for (int to = 0; to < size; to++) {
        distance[from][to] = from == to ? 0 : arc.test(from, to) ? 1 : FAR;
      }
    }
    for (int via = 0; via < size; via++) {
      for (int from = 0; from < size; from++) {
        for (int to = 0; to < size; to++) {
          distance[from][to] =
              Math.min(distance[from][to], distance[from][via] + distance[via][to]);
        }
      }
    }
  }

  /** All 4,165 on one to four peers, and random ones of up to 32, half of them round a ring. */
  static List<Arcs> samples(RandomGenerator random) {
    var graphs = new ArrayList<Arcs>();
    for (int size = 1; size <= 4; size++) {
      int others = size - 1;
      for (int bits = 0; bits < 1 << (size * others); bits++) {
        int chosen = bits;
        graphs.add(
            new Arcs(
                size,
                (from, to) -> ((chosen >> (from * others + (to < from ? to : to - 1))) & 1) != 0));
      }
    }
    for (int size : new int[] {6, 9, 14, 21, 32}) {
      var ring = new ArrayList<>(IntStream.range(0, size).boxed().toList());
      Collections.shuffle(ring, new Random(random.nextLong()));
      graphs.add(new Arcs(size, (from, to) -> random.nextInt(size) < 2));
      graphs.add(
          new Arcs(
              size,
              (from, to) ->
                  ring.get((ring.indexOf(from) + 1) % size).equals(to)
                      || random.nextInt(size) < 2));
    }
    return graphs;
  }

  boolean has(int from, int to) {
    return distance[from][to] == 1;
  }

  boolean reaches(int from, int to) {
    return distance[from][to] < FAR;
  }

  /** The greatest distance from a peer, which is at least 1. */
  int reach(int from) {
    return Math.max(1, IntStream.of(distance[from]).max().orElseThrow());
  }

  boolean isStronglyConnected() {
    return IntStream.range(0, size).allMatch(from -> reach(from) < FAR);
  }

  Arcs bothWays() {
    return new Arcs(size, (from, to) -> has(from, to) || has(to, from));
  }

  /** The greatest finite distance, or 1. */
  int diameter() {
    return Stream.of(distance)
        .flatMapToInt(IntStream::of)
        .filter(hops -> hops < FAR)
        .reduce(1, Math::max);
  }

  /** Each arc is there in one round of so many, and neighbouring ones in different rounds. */
  Network.Links oneRoundIn(int period) {
    return (round, from, to) ->
        has(from, to) && (round + 3 * from + to) % period == 0 ? 0 : Network.LOST;
  }

  Network.Links always() {
    return oneRoundIn(1);
  }
}
