package dev.diadem.internal.overlay.lists;

import static dev.diadem.internal.overlay.lists.Status.DOWN;
import static dev.diadem.internal.overlay.lists.Status.UP;

import dev.diadem.internal.identity.Level;
import dev.diadem.internal.identity.Name;
import dev.diadem.internal.identity.PeerRef;
import dev.diadem.internal.overlay.LegalOverlay;
import dev.diadem.internal.overlay.NeighborTable;
import dev.diadem.internal.overlay.Overlay;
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
  /** All that a peer knows of the length of its list. */
  protected enum Length {
    TWO,
    LONGER
  }

  /**
   * What a peer knows of an adjacent one in its list.
   *
   * @param last nobody is beyond it
   * @param senior of the two it has the greater number, which can break a tie
   */
  public record Adjacent(Status status, boolean last, boolean senior) {}

  static boolean isSenior(Name one, Name other) {
    return Name.BY_BITS.compare(one, other) > 0;
  }

  /** A peer's next status. A neighbour is null at the end of the list. */
  protected abstract Status status(@Nullable Adjacent left, Status own, @Nullable Adjacent right);

  /** Whether the two ends of each list are linked. */
  protected boolean hasRings() {
    return false;
  }

  /** Whether the peers with this status form a list one level up. */
  protected abstract boolean rises(Status status, Length length);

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
  public final Tower tower(Overlay overlay) {
    var lists = new ListTower(overlay, this);
    return hasRings() ? lists.with(new WrapLinks(overlay, lists)) : lists;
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
    Function<PeerRef, Status> statusOf = peer -> up.contains(peer) ? UP : DOWN;
    PeerRef first = list.get(0);
    PeerRef last = list.get(list.size() - 1);
    if (hasRings()) {
      legalOverlay.linkOutsideLevels(first, last);
    }
    boolean legal = true;
    for (int i = 0; i < list.size(); i++) {
      PeerRef peer = list.get(i);
      PeerRef left = i == 0 ? null : list.get(i - 1);
      PeerRef right = i == list.size() - 1 ? null : list.get(i + 1);
      Stream.of(left, right)
          .filter(Objects::nonNull)
          .forEach(other -> legalOverlay.link(peer, other, level));
      Status own = statusOf.apply(peer);
      Function<PeerRef, Adjacent> adjacent =
          other ->
              new Adjacent(
                  statusOf.apply(other),
                  other.equals(first) || other.equals(last),
                  isSenior(other.name(), peer.name()));
      if (own
          != status(
              left == null ? null : adjacent.apply(left),
              own,
              right == null ? null : adjacent.apply(right))) {
        legal = false;
        legalOverlay.wrongLevel(
            peer, "must be " + (own == UP ? "down" : "up") + " at level " + (level + 1));
      }
    }
    for (Status status : List.of(UP, DOWN)) {
      List<PeerRef> next = list.stream().filter(peer -> statusOf.apply(peer) == status).toList();
      if (rises(status, list.size() == 2 ? Length.TWO : Length.LONGER)
          && (legal || next.size() < list.size())) {
        plan(next, level + 1, levels, legalOverlay);
      }
    }
  }
}
