package dev.diadem.simulator;

import static java.math.BigInteger.ONE;
import static java.math.BigInteger.ZERO;
import static java.util.Objects.requireNonNull;

import dev.diadem.internal.identity.Digests;
import dev.diadem.internal.identity.PeerRef;
import java.math.BigInteger;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.NavigableSet;
import java.util.Objects;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.function.BiConsumer;
import java.util.function.Function;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * The links by number of the family tree, the de Bruijn graph and the hypercube, each from its
 * definition. It shares no code with the product, and has whole numbers where that has bit tricks.
 */
final class NumberDefinitions {
  private static final int BITS = 64;
  private static final BigInteger ALL = ONE.shiftLeft(BITS);

  /** From the first number up to the second, which is not in it. */
  private record Range(BigInteger from, BigInteger until) {
    boolean isEmpty() {
      return from.compareTo(until) >= 0;
    }

    Range within(Range other) {
      return new Range(from.max(other.from), until.min(other.until));
    }

    Range plus(BigInteger offset) {
      return new Range(from.add(offset), until.add(offset));
    }
  }

  private final List<PeerRef> byName;
  private final BiConsumer<PeerRef, PeerRef> link;
  private final Map<PeerRef, Range> cells = new HashMap<>();

  /** The owners of cells that are not empty, by where those start. */
  private final NavigableMap<BigInteger, PeerRef> owners = new TreeMap<>();

  /** Links the list by number. */
  NumberDefinitions(List<PeerRef> byName, BiConsumer<PeerRef, PeerRef> link) {
    this.byName = byName;
    this.link = link;
    List<PeerRef> list =
        byName.stream().sorted(Comparator.comparing(NumberDefinitions::number)).toList();
    for (int i = 0; i < list.size(); i++) {
      boolean last = i == list.size() - 1;
      var cell =
          new Range(i == 0 ? ZERO : number(list.get(i)), last ? ALL : number(list.get(i + 1)));
      cells.put(list.get(i), cell);
      if (!cell.isEmpty()) {
        owners.put(cell.from, list.get(i));
      }
      if (!last) {
        link.accept(list.get(i), list.get(i + 1));
      }
    }
  }

  private static BigInteger number(PeerRef peer) {
    return BigInteger.valueOf(peer.name().bits()).mod(ALL);
  }

  private void linkToOwners(PeerRef peer, Range image) {
    if (!image.isEmpty()) {
      owners.subMap(requireNonNull(owners.floorKey(image.from)), image.until).values().stream()
          .filter(owner -> !owner.equals(peer))
          .forEach(owner -> link.accept(peer, owner));
    }
  }

  /** The maps x/2 and (1 + x)/2. */
  void deBruijn() {
    owners.forEach(
        (start, peer) -> {
          BigInteger last = requireNonNull(cells.get(peer)).until.subtract(ONE);
          var half = new Range(start.shiftRight(1), last.shiftRight(1).add(ONE));
          linkToOwners(peer, half);
          linkToOwners(peer, half.plus(ALL.shiftRight(1)));
        });
  }

  /** A flip swaps the halves of each aligned block. Blocks within a cell map onto themselves. */
  void hypercube() {
    for (PeerRef peer : owners.values()) {
      Range cell = requireNonNull(cells.get(peer));
      for (int bit = 0; bit < BITS; bit++) {
        BigInteger half = ONE.shiftLeft(bit);
        for (BigInteger end : List.of(cell.from, cell.until.subtract(ONE))) {
          BigInteger block = end.shiftRight(bit + 1).shiftLeft(bit + 1);
          var lower = new Range(block, block.add(half));
          linkToOwners(peer, lower.within(cell).plus(half));
          linkToOwners(peer, lower.plus(half).within(cell).plus(half.negate()));
        }
      }
    }
  }

  /** Each tier list is named by its first bits, of which there are as many as its tier. */
  void familyTree() {
    var lists = new HashMap<String, NavigableSet<PeerRef>>();
    byName.forEach(peer -> lists.computeIfAbsent(listOf(peer), bits -> new TreeSet<>()).add(peer));
    Function<String, NavigableSet<PeerRef>> list =
        bits -> lists.getOrDefault(bits, Collections.emptyNavigableSet());
    for (PeerRef peer : byName) {
      String bits = listOf(peer);
      Stream.of(
              list.apply(bits).higher(peer),
              list.apply(bits + "0").lower(peer),
              list.apply(bits + "1").lower(peer),
              bits.isEmpty() ? null : list.apply(bits.substring(0, bits.length() - 1)).higher(peer))
          .filter(Objects::nonNull)
          .forEach(target -> link.accept(peer, target));
    }
  }

  private String listOf(PeerRef peer) {
    Range cell = requireNonNull(cells.get(peer));
    int height =
        cell.isEmpty() ? 1 : BITS - cell.until.subtract(cell.from).subtract(ONE).bitLength();
    int tier =
        IntStream.range(0, Math.max(1, height))
            .boxed()
            .min(
                Comparator.comparing(
                    i -> Digests.mix(peer.name().bits(), i), Long::compareUnsigned))
            .orElseThrow();
    return number(peer).add(ALL).toString(2).substring(1, 1 + tier);
  }
}
