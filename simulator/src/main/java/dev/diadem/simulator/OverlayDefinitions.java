package dev.diadem.simulator;

import static java.util.Objects.requireNonNull;

import dev.diadem.TopologyType;
import dev.diadem.internal.identity.Level;
import dev.diadem.internal.identity.Name;
import dev.diadem.internal.identity.PeerRef;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.SortedSet;
import java.util.TreeSet;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * The legal overlays, each derived from its paper's definition and not from the product's rule, so
 * that a fault in that rule cannot hide here.
 */
final class OverlayDefinitions {
  private final TopologyType kind;
  private final Map<PeerRef, SortedSet<PeerRef>> links = new HashMap<>();
  private final Map<PeerRef, List<Level>> levels = new HashMap<>();
  private @Nullable String flaw;

  /** Corona and Tiara allow many overlays, so for them this follows the peers' own choices. */
  OverlayDefinitions(TopologyType kind, List<SimPeer> sorted) {
    this.kind = kind;
    List<PeerRef> refs = sorted.stream().map(SimPeer::ref).toList();
    refs.forEach(peer -> links.put(peer, new TreeSet<>()));
    if (!fixedByNames(kind)) {
      sorted.forEach(peer -> levels.put(peer.ref(), peer.core().overlay.levels()));
    }
    switch (kind) {
      case SKIP_PLUS -> skipPlus(refs, 0);
      case LIST -> chain(refs);
      case CORONA, CORONA_LIST -> corona(refs, 0);
      case TIARA, TIARA_RING -> tiara(refs, 0);
      case FAMILY_TREE -> bothLists(refs).familyTree();
      case DE_BRUIJN -> bothLists(refs).deBruijn();
      case HYPERCUBE -> bothLists(refs).hypercube();
    }
  }

  static boolean fixedByNames(TopologyType kind) {
    return switch (kind) {
      case SKIP_PLUS, LIST, FAMILY_TREE, DE_BRUIJN, HYPERCUBE -> true;
      case CORONA, CORONA_LIST, TIARA, TIARA_RING -> false;
    };
  }

  List<PeerRef> neighborsOf(PeerRef peer) {
    return List.copyOf(links.getOrDefault(peer, Collections.emptySortedSet()));
  }

  /** A choice that the definition forbids, or null. */
  @Nullable String flaw() {
    return flaw;
  }

  private void link(PeerRef from, PeerRef to) {
    requireNonNull(links.get(from)).add(to);
  }

  /** Definition 2.2 of Jacob et al., list by list. */
  private void skipPlus(List<PeerRef> list, int level) {
    if (list.size() < 2 || level == Long.SIZE) {
      return;
    }
    Predicate<PeerRef> nextBit = peer -> peer.name().bits() << level < 0;
    for (int v = 0; v < list.size(); v++) {
      for (int step : new int[] {-1, 1}) {
        var bitsSeen = new HashSet<Boolean>();
        for (int w = v + step; w >= 0 && w < list.size() && bitsSeen.size() < 2; w += step) {
          link(list.get(v), list.get(w));
          bitsSeen.add(nextBit.test(list.get(w)));
        }
      }
    }
    skipPlus(list.stream().filter(nextBit).toList(), level + 1);
    skipPlus(list.stream().filter(nextBit.negate()).toList(), level + 1);
  }

  private void chain(List<PeerRef> list) {
    for (int i = 1; i < list.size(); i++) {
      linkBothWays(list.get(i - 1), list.get(i));
    }
  }

  private void linkBothWays(PeerRef one, PeerRef other) {
    link(one, other);
    link(other, one);
  }

  private NumberDefinitions bothLists(List<PeerRef> byName) {
    chain(byName);
    return new NumberDefinitions(byName, this::linkBothWays);
  }

  private Optional<Level> above(PeerRef peer, int level) {
    return levels.getOrDefault(peer, List.of()).stream().skip(level + 1).findFirst();
  }

  /**
   * Neighbours in a main list are 2 or 3 hops apart below. It has the last peer and not the first.
   */
  private void corona(List<PeerRef> list, int level) {
    if (list.size() < 2) {
      return;
    }
    chain(list);
    var main = new ArrayList<PeerRef>();
    List<Name> names = list.stream().map(PeerRef::name).toList();
    for (int at = list.size() - 1; ; ) {
      main.add(0, list.get(at));
      Optional<Name> left = above(list.get(at), level).map(Level::left);
      int next = left.map(name -> Collections.binarySearch(names, name)).orElse(0);
      if (left.isEmpty() ? at > 2 : next < 1 || at - next < 2 || at - next > 3) {
        flaw = list.get(at) + " has a wrong left link in a main list of level " + (level + 1);
        return;
      } else if (left.isEmpty()) {
        break;
      }
      at = next;
    }
    corona(main, level + 1);
    if (kind == TopologyType.CORONA) {
      Set<PeerRef> taken = Set.copyOf(main);
      corona(list.stream().filter(peer -> !taken.contains(peer)).toList(), level + 1);
    }
  }

  /**
   * No two adjacent peers are down and no three are up, and a list of two is the last. The ends of
   * a list are linked in a ring, and otherwise must be up.
   */
  private void tiara(List<PeerRef> list, int level) {
    chain(list);
    boolean ring = kind == TopologyType.TIARA_RING;
    if (ring && list.size() > 1) {
      linkBothWays(list.get(0), list.get(list.size() - 1));
    }
    if (list.size() > 2) {
      String statuses =
          list.stream()
              .map(peer -> above(peer, level).isPresent() ? "U" : "D")
              .collect(Collectors.joining());
      if (statuses.contains("DD")
          || statuses.contains("UUU")
          || !statuses.matches(ring ? ".*U.*U.*" : "U.*U")) {
        flaw = "the statuses at level " + (level + 1) + " are " + statuses;
      } else {
        tiara(list.stream().filter(peer -> above(peer, level).isPresent()).toList(), level + 1);
      }
    }
  }
}
