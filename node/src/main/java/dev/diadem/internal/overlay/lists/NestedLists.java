package dev.diadem.internal.overlay.lists;

import dev.diadem.internal.identity.Level;
import dev.diadem.internal.identity.Name;
import dev.diadem.internal.identity.PeerRef;
import dev.diadem.internal.kernel.Env;
import dev.diadem.internal.link.Links;
import dev.diadem.internal.overlay.LegalOverlay;
import dev.diadem.internal.overlay.NeighborTable;
import dev.diadem.internal.overlay.Topology;
import dev.diadem.internal.overlay.Tower;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * A sorted list, from which a rule on each peer's status, up or down, picks the lists of the next
 * level. The rule sees only the statuses of the two adjacent peers in the same list.
 */
public abstract class NestedLists implements Topology {
  /** A peer's next status. A neighbour's is null at the end of the list. */
  protected abstract boolean status(@Nullable Boolean left, boolean own, @Nullable Boolean right);

  /** Whether the peers with this status form a list one level up. */
  protected abstract boolean rises(boolean up, boolean listOfTwo);

  /** Those peers of a list that are up, judging by their links one level higher. */
  protected abstract Set<PeerRef> upIn(
      List<PeerRef> list, Function<PeerRef, Optional<Level>> above);

  /** Level 0 is Corona's linearization: the nearest peer on each side. */
  @Override
  public final List<PeerRef> wanted(Name self, List<PeerRef> candidates) {
    return NeighborTable.of(self, candidates).nearest();
  }

  @Override
  public final long agreement(Name one, Name other, List<PeerRef> known) {
    return wanted(one, known).stream().anyMatch(peer -> peer.name().equals(other)) ? 1 : 0;
  }

  @Override
  public final Tower tower(Env env, Links links) {
    return new ListTower(env, links, this);
  }

  @Override
  public final LegalOverlay legalOverlay(
      List<PeerRef> everyone, Function<PeerRef, List<Level>> levels) {
    var legalOverlay = new LegalOverlay();
    plan(everyone, 0, levels, legalOverlay);
    return legalOverlay;
  }

  /** A list's statuses are legal when the rule would change none of them. */
  private void plan(
      List<PeerRef> list,
      int level,
      Function<PeerRef, List<Level>> levels,
      LegalOverlay legalOverlay) {
    if (list.size() < 2) {
      return;
    }
    Set<PeerRef> up = upIn(list, peer -> levels.apply(peer).stream().skip(level + 1).findFirst());
    boolean legal = true;
    for (int i = 0; i < list.size(); i++) {
      PeerRef peer = list.get(i);
      PeerRef left = i == 0 ? null : list.get(i - 1);
      PeerRef right = i == list.size() - 1 ? null : list.get(i + 1);
      Stream.of(left, right)
          .filter(Objects::nonNull)
          .forEach(other -> legalOverlay.link(peer, other, level));
      boolean own = up.contains(peer);
      if (own
          != status(
              left == null ? null : up.contains(left),
              own,
              right == null ? null : up.contains(right))) {
        legal = false;
        legalOverlay.wrongLevel(
            peer, "must be " + (own ? "down" : "up") + " at level " + (level + 1));
      }
    }
    for (boolean status : new boolean[] {true, false}) {
      List<PeerRef> next = list.stream().filter(peer -> up.contains(peer) == status).toList();
      if (rises(status, list.size() == 2) && (legal || next.size() < list.size())) {
        plan(next, level + 1, levels, legalOverlay);
      }
    }
  }
}
