package dev.diadem.simulator;

import static java.util.Objects.requireNonNull;

import dev.diadem.internal.identity.PeerRef;
import dev.diadem.internal.identity.Profile;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.SortedSet;
import java.util.TreeSet;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * The global view: compares every peer's state with the legal one. It derives SKIP+ from the
 * paper's definition by itself, so a fault in the product's own rule cannot hide here.
 */
public final class Referee {
  private final Supplier<List<SimPeer>> group;
  private List<SimPeer> peers = List.of();
  private List<PeerRef> refs = List.of();
  private List<SimPeer> sorted = List.of();
  private Map<PeerRef, List<PeerRef>> wanted = Map.of();

  /** Where the last flaw was. The next one is likely there too, which makes most checks cheap. */
  private int cursor;

  public Referee(Simulation simulation) {
    this.group = simulation::peers;
  }

  /** For one side of a partition. */
  public Referee(List<SimPeer> peers) {
    this.group = () -> peers;
  }

  public static @Nullable String flaw(Simulation simulation) {
    return new Referee(simulation).flaw();
  }

  /** One way in which the cluster is not legal, or null if it is. */
  public @Nullable String flaw() {
    refresh();
    String flaw = firstOf(this::neighborFlaw);
    if (flaw != null) {
      return flaw;
    }
    List<Profile> everyone = sorted.stream().map(peer -> peer.core().profile()).toList();
    return firstOf(peer -> memberFlaw(peer, everyone));
  }

  /** How many peers have exactly the right neighbours. */
  public int peersInPlace() {
    refresh();
    return (int) sorted.stream().filter(this::inPlace).count();
  }

  private void refresh() {
    peers = group.get();
    List<PeerRef> current = peers.stream().map(SimPeer::ref).toList();
    if (!current.equals(refs)) {
      refs = current;
      sorted = peers.stream().sorted(Comparator.comparing(SimPeer::name)).toList();
      wanted = skipPlus(sorted.stream().map(SimPeer::ref).toList());
    }
  }

  private @Nullable String firstOf(Function<SimPeer, @Nullable String> test) {
    for (int i = 0; i < sorted.size(); i++) {
      int index = (cursor + i) % sorted.size();
      String flaw = test.apply(sorted.get(index));
      if (flaw != null) {
        cursor = index;
        return sorted.get(index) + " " + flaw;
      }
    }
    return null;
  }

  private boolean inPlace(SimPeer peer) {
    return peer.core().overlay().neighbors().equals(wanted.get(peer.ref()));
  }

  private @Nullable String neighborFlaw(SimPeer peer) {
    return inPlace(peer)
        ? null
        : difference(
            "neighbours",
            peer.core().overlay().neighbors(),
            wanted.getOrDefault(peer.ref(), List.of()));
  }

  private static @Nullable String memberFlaw(SimPeer peer, List<Profile> everyone) {
    var members = List.copyOf(peer.core().members().alive());
    return members.equals(everyone) ? null : difference("members", members, everyone);
  }

  private static <T> String difference(String what, List<T> actual, List<T> expected) {
    var extra = new LinkedHashSet<>(actual);
    expected.forEach(extra::remove);
    var missing = new LinkedHashSet<>(expected);
    actual.forEach(missing::remove);
    return "has wrong %s: lacks %s, has too many %s"
        .formatted(what, missing.stream().limit(3).toList(), extra.stream().limit(3).toList());
  }

  /** Definition 2.2 of Jacob et al., list by list. */
  static Map<PeerRef, List<PeerRef>> skipPlus(List<PeerRef> sorted) {
    var links = new HashMap<PeerRef, SortedSet<PeerRef>>();
    sorted.forEach(peer -> links.put(peer, new TreeSet<>()));
    link(sorted, 0, links);
    var result = new HashMap<PeerRef, List<PeerRef>>();
    links.forEach((peer, neighbors) -> result.put(peer, List.copyOf(neighbors)));
    return result;
  }

  private static void link(List<PeerRef> list, int level, Map<PeerRef, SortedSet<PeerRef>> links) {
    if (list.size() < 2 || level == Long.SIZE) {
      return;
    }
    Predicate<PeerRef> nextBit = peer -> peer.name().bits() << level < 0;
    for (int v = 0; v < list.size(); v++) {
      for (int step : new int[] {-1, 1}) {
        var bitsSeen = new HashSet<Boolean>();
        for (int w = v + step; w >= 0 && w < list.size() && bitsSeen.size() < 2; w += step) {
          requireNonNull(links.get(list.get(v))).add(list.get(w));
          bitsSeen.add(nextBit.test(list.get(w)));
        }
      }
    }
    link(list.stream().filter(nextBit).toList(), level + 1, links);
    link(list.stream().filter(nextBit.negate()).toList(), level + 1, links);
  }
}
