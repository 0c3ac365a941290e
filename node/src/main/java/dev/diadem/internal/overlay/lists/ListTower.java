package dev.diadem.internal.overlay.lists;

import dev.diadem.internal.identity.Digests;
import dev.diadem.internal.identity.Direction;
import dev.diadem.internal.identity.Level;
import dev.diadem.internal.identity.PeerRef;
import dev.diadem.internal.kernel.Capacity;
import dev.diadem.internal.kernel.Count;
import dev.diadem.internal.kernel.Deadline;
import dev.diadem.internal.kernel.Env;
import dev.diadem.internal.overlay.NeighborTable;
import dev.diadem.internal.overlay.Overlay;
import dev.diadem.internal.overlay.OverlayComponent;
import dev.diadem.internal.overlay.Tower;
import dev.diadem.proto.LevelReport;
import dev.diadem.proto.LevelStatus;
import dev.diadem.proto.Message;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The linking sublayer. Level 0 is read from the table, and each level from what the neighbours one
 * level down have said. A fact flows only upward and away from its source, so none can circle.
 */
final class ListTower extends OverlayComponent implements Tower {
  /** A list is at most two thirds of the one below, so this is far more than any cluster needs. */
  static final int MAX_LEVELS = 48;

  private static final int SPARES = 3;

  /** Each gap is drawn up to this, or adjacent peers would keep changing their status in step. */
  private static final long LONGEST_GAP = 16 * Env.MILLISECOND;

  private final NestedLists rule;

  @Capacity(MAX_LEVELS)
  private final List<ListPosition> positions = new ArrayList<>();

  private final Map<PeerRef, LevelReport> heard = new LinkedHashMap<>();
  private final Map<PeerRef, LevelReport> told = new LinkedHashMap<>();
  private final Deadline next;
  private final Deadline housekeeping;

  /** The table as of the last update, and whether anything else has changed since. */
  private NeighborTable table;

  private boolean outdated;

  ListTower(Overlay overlay, NestedLists rule) {
    super(overlay);
    this.rule = rule;
    this.next = Deadline.adaptive(env, LONGEST_GAP);
    this.housekeeping = new Deadline(env, Env.SECOND);
    this.table = NeighborTable.of(env.name(), List.of());
  }

  List<ListPosition> positions() {
    return positions;
  }

  @Override
  public void onMessage(PeerRef from, Message message) {
    if (message.hasLevelReport()) {
      onReport(from, message.getLevelReport());
    }
  }

  /** A peer that we have not linked to yet is asked again when we do. */
  private void onReport(PeerRef from, LevelReport report) {
    PeerRef.allOf(report.getSparesList());
    report.getLevelsList().stream()
        .filter(LevelStatus::hasUnlike)
        .forEach(status -> PeerRef.of(status.getUnlike()));
    if (table.contains(from)) {
      heard.put(from, report.toBuilder().clearAsk().build());
      if (report.getAsk()) {
        told.remove(from);
      }
      outdated = true;
    }
  }

  @Override
  @SuppressWarnings("ReferenceEquality") // A table is immutable, and this runs in every step.
  public boolean update(NeighborTable current) {
    if ((!outdated && current == table && !housekeeping.isDue()) || !next.wakeWhenDue().isDue()) {
      return false;
    }
    next.set(env.random().nextLong(LONGEST_GAP));
    housekeeping.restart();
    outdated = false;
    table = current;
    heard.keySet().removeIf(peer -> !current.contains(peer));
    told.keySet().removeIf(peer -> !current.contains(peer));
    computeLevels();
    current.all().forEach(this::tell);
    return true;
  }

  private void computeLevels() {
    List<ListPosition> old = List.copyOf(positions);
    positions.clear();
    PeerRef left = table.left();
    PeerRef right = table.right();
    for (int level = 0; level < MAX_LEVELS && (left != null || right != null); level++) {
      LevelStatus fromLeft = reported(left, level);
      LevelStatus fromRight = reported(right, level);
      boolean mutual = (left == null || fromLeft != null) && (right == null || fromRight != null);
      Status before = level < old.size() ? old.get(level).status() : Status.DOWN;
      Status own = before;
      if (mutual) {
        own = rule.status(adjacent(left, fromLeft), own, adjacent(right, fromRight));
      }
      var position =
          new ListPosition(
              own,
              ListPosition.Side.of(left, fromLeft, own),
              ListPosition.Side.of(right, fromRight, own));
      positions.add(position);
      LevelStatus only = left == null ? fromRight : right == null ? fromLeft : null;
      if (!rule.rises(
          own,
          only != null && only.getLast() ? NestedLists.Length.TWO : NestedLists.Length.LONGER)) {
        return;
      }
      if (own != before) {
        // Its places above were in other lists. Entering a list as down disturbs the fewest there.
        old = old.subList(0, Math.min(old.size(), level + 1));
      }
      if (level + 1 >= old.size()
          && !(position.left().knowsAlike(fromLeft, own)
              && position.right().knowsAlike(fromRight, own))) {
        // With one side unknown it would pass for an end of the new list, and others would adapt.
        return;
      }
      ListPosition above = level + 1 < old.size() ? old.get(level + 1) : ListPosition.EMPTY;
      left = onSide(position.left().alike(fromLeft, own, above.left().next()), Direction.LEFT);
      right = onSide(position.right().alike(fromRight, own, above.right().next()), Direction.RIGHT);
    }
  }

  private NestedLists.@Nullable Adjacent adjacent(
      @Nullable PeerRef peer, @Nullable LevelStatus reported) {
    return peer == null || reported == null
        ? null
        : new NestedLists.Adjacent(
            Status.of(reported), reported.getLast(), NestedLists.isSenior(peer.name(), env.name()));
  }

  private @Nullable PeerRef onSide(@Nullable PeerRef peer, Direction side) {
    return peer != null
            && !peer.name().equals(env.name())
            && Direction.of(env.name(), peer.name()) == side
        ? peer
        : null;
  }

  private @Nullable LevelStatus reported(@Nullable PeerRef neighbor, int level) {
    for (LevelStatus status : reportFrom(neighbor).getLevelsList()) {
      if (status.getLevel() == level) {
        return status;
      }
    }
    return null;
  }

  private LevelReport reportFrom(@Nullable PeerRef neighbor) {
    return heard.getOrDefault(neighbor, LevelReport.getDefaultInstance());
  }

  private LevelReport reportFor(PeerRef neighbor) {
    var report = LevelReport.newBuilder();
    boolean toLeft = neighbor.name().isBefore(env.name());
    for (int level = 0; level < positions.size(); level++) {
      ListPosition position = positions.get(level);
      if (neighbor.equals((toLeft ? position.left() : position.right()).next())) {
        report.addLevels(position.toldTo(Direction.of(env.name(), neighbor.name()), level));
        PeerRef beyond = (toLeft ? position.right() : position.left()).next();
        if (level == 0 && beyond != null) {
          report.addSpares(beyond.wire());
          reportFrom(beyond).getSparesList().stream().limit(SPARES - 1).forEach(report::addSpares);
        }
      }
    }
    return report.build();
  }

  private void tell(PeerRef neighbor) {
    LevelReport report = reportFor(neighbor);
    if (!report.equals(told.put(neighbor, report))) {
      env.count(Count.TOPOLOGY_MESSAGES);
      links.send(
          neighbor,
          Message.newBuilder()
              .setLevelReport(report.toBuilder().setAsk(!heard.containsKey(neighbor))));
    }
  }

  @Override
  public Set<PeerRef> links() {
    var upper = new LinkedHashSet<PeerRef>();
    positions.stream()
        .skip(1)
        .flatMap(position -> Stream.of(position.left().next(), position.right().next()))
        .filter(Objects::nonNull)
        .forEach(upper::add);
    return upper;
  }

  @Override
  public List<Level> levels(NeighborTable unused) {
    return positions.stream().map(ListPosition::level).toList();
  }

  @Override
  public List<PeerRef> sparesBehind(PeerRef neighbor) {
    return PeerRef.allOf(reportFrom(neighbor).getSparesList());
  }

  @Override
  public long heardFrom(PeerRef neighbor) {
    return Digests.crc(reportFrom(neighbor).toByteString());
  }

  @Override
  public long meantFor(PeerRef neighbor) {
    return Digests.crc(reportFor(neighbor).toByteString());
  }

  @Override
  public void repair(PeerRef neighbor) {
    heard.remove(neighbor);
    told.remove(neighbor);
    outdated = true;
  }
}
