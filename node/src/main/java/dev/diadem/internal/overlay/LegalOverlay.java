package dev.diadem.internal.overlay;

import dev.diadem.internal.identity.PeerRef;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.SortedMap;
import java.util.TreeMap;

/** What a legal overlay of some peers links, and which of their choices no legal overlay makes. */
public final class LegalOverlay {
  /** A peer whose choice of list at a level breaks the topology's rule. */
  public record WrongLevel(PeerRef peer, String detail) {}

  /** In place of the level of a link that is in none. */
  public static final int NO_LEVEL = Integer.MAX_VALUE;

  private final Map<PeerRef, SortedMap<PeerRef, Integer>> links = new HashMap<>();
  private final List<WrongLevel> wrongLevels = new ArrayList<>();

  public void link(PeerRef from, PeerRef to, int level) {
    links.computeIfAbsent(from, unused -> new TreeMap<>()).merge(to, level, Math::min);
  }

  /** In both directions. */
  public void linkOutsideLevels(PeerRef one, PeerRef other) {
    link(one, other, NO_LEVEL);
    link(other, one, NO_LEVEL);
  }

  public void wrongLevel(PeerRef peer, String detail) {
    wrongLevels.add(new WrongLevel(peer, detail));
  }

  /** Each neighbour that the peer must have, with the lowest level that links the two. */
  public SortedMap<PeerRef, Integer> linksOf(PeerRef peer) {
    return links.getOrDefault(peer, Collections.emptySortedMap());
  }

  public List<WrongLevel> wrongLevels() {
    return wrongLevels;
  }
}
