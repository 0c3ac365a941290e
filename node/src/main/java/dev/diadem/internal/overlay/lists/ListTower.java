package dev.diadem.internal.overlay.lists;

import dev.diadem.internal.identity.Digests;
import dev.diadem.internal.identity.PeerRef;
import dev.diadem.internal.kernel.ArbitraryState;
import dev.diadem.internal.kernel.Count;
import dev.diadem.internal.kernel.Deadline;
import dev.diadem.internal.kernel.Env;
import dev.diadem.internal.link.Links;
import dev.diadem.internal.overlay.NeighborTable;
import dev.diadem.internal.overlay.Topology;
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
final class ListTower implements Tower {
  /** A list is at most two thirds of the one below, so this is far more than any cluster needs. */
  private static final int MAX_LEVELS = 48;

  private static final int SPARES = 3;

  /** Each gap is drawn up to this, or adjacent peers would keep changing their status in step. */
  private static final long LONGEST_GAP = 16 * Env.MILLISECOND;

  private final Env env;
  private final Links links;
  private final NestedLists rule;
  private final List<ListPosition> floors = new ArrayList<>();
  private final Map<PeerRef, LevelReport> heard = new LinkedHashMap<>();
  private final Map<PeerRef, LevelReport> told = new LinkedHashMap<>();
  private final Deadline next;
  private final Deadline housekeeping;

  /** The table as of the last update, and whether anything else has changed since. */
  private NeighborTable table;

  private boolean outdated;

  ListTower(Env env, Links links, NestedLists rule) {
    this.env = env;
    this.links = links;
    this.rule = rule;
    this.next = Deadline.elastic(env, LONGEST_GAP);
    this.housekeeping = new Deadline(env, Env.SECOND);
    this.table = NeighborTable.of(env.name(), List.of());
    links.on(
        Message.KindCase.LEVEL_REPORT, (from, message) -> hear(from, message.getLevelReport()));
  }

  /** A peer that we have not linked to yet is asked again when we do. */
  private void hear(PeerRef from, LevelReport rungs) {
    PeerRef.allOf(rungs.getSparesList());
    rungs.getLevelsList().stream()
        .filter(LevelStatus::hasUnlike)
        .forEach(rung -> PeerRef.of(rung.getUnlike()));
    if (table.contains(from)) {
      heard.put(from, rungs.toBuilder().clearAsk().build());
      if (rungs.getAsk()) {
        told.remove(from);
      }
      outdated = true;
    }
  }

  @Override
  @SuppressWarnings("ReferenceEquality") // A table is immutable, and this runs in every step.
  public boolean update(NeighborTable current) {
    if ((!outdated && current == table && housekeeping.remaining() > 0) || !next.due()) {
      return false;
    }
    next.set(env.random().nextLong(LONGEST_GAP));
    housekeeping.restart();
    outdated = false;
    table = current;
    heard.keySet().removeIf(peer -> !current.contains(peer));
    told.keySet().removeIf(peer -> !current.contains(peer));
    climb();
    current.all().forEach(this::tell);
    return true;
  }

  private void climb() {
    List<ListPosition> old = List.copyOf(floors);
    floors.clear();
    PeerRef left = table.left();
    PeerRef right = table.right();
    for (int level = 0; level < MAX_LEVELS && (left != null || right != null); level++) {
      LevelStatus fromLeft = said(left, level);
      LevelStatus fromRight = said(right, level);
      boolean mutual = (left == null || fromLeft != null) && (right == null || fromRight != null);
      boolean up = level < old.size() && old.get(level).up();
      if (mutual) {
        up =
            rule.status(
                fromLeft == null ? null : fromLeft.getUp(),
                up,
                fromRight == null ? null : fromRight.getUp());
      }
      var floor =
          new ListPosition(
              up,
              ListPosition.Side.of(left, fromLeft, up),
              ListPosition.Side.of(right, fromRight, up));
      floors.add(floor);
      LevelStatus only = left == null ? fromRight : right == null ? fromLeft : null;
      if (!rule.rises(up, only != null && only.getLast())) {
        return;
      }
      ListPosition above = level + 1 < old.size() ? old.get(level + 1) : ListPosition.EMPTY;
      left = onSide(floor.left().alike(fromLeft, up, above.left().next()), -1);
      right = onSide(floor.right().alike(fromRight, up, above.right().next()), 1);
    }
  }

  private @Nullable PeerRef onSide(@Nullable PeerRef peer, int side) {
    return peer != null && Integer.signum(peer.name().compareTo(env.name())) == side ? peer : null;
  }

  private @Nullable LevelStatus said(@Nullable PeerRef neighbor, int level) {
    for (LevelStatus rung : rungsOf(neighbor).getLevelsList()) {
      if (rung.getLevel() == level) {
        return rung;
      }
    }
    return null;
  }

  private LevelReport rungsOf(@Nullable PeerRef neighbor) {
    return heard.getOrDefault(neighbor, LevelReport.getDefaultInstance());
  }

  private LevelReport rungsFor(PeerRef neighbor) {
    var rungs = LevelReport.newBuilder();
    boolean toLeft = neighbor.name().isBefore(env.name());
    for (int level = 0; level < floors.size(); level++) {
      ListPosition floor = floors.get(level);
      if (neighbor.equals((toLeft ? floor.left() : floor.right()).next())) {
        rungs.addLevels(floor.toldTo(toLeft, level));
        PeerRef beyond = (toLeft ? floor.right() : floor.left()).next();
        if (level == 0 && beyond != null) {
          rungs.addSpares(beyond.wire());
          rungsOf(beyond).getSparesList().stream().limit(SPARES - 1).forEach(rungs::addSpares);
        }
      }
    }
    return rungs.build();
  }

  private void tell(PeerRef neighbor) {
    LevelReport rungs = rungsFor(neighbor);
    if (!rungs.equals(told.put(neighbor, rungs))) {
      env.count(Count.TOPOLOGY_MESSAGES);
      links.send(
          neighbor,
          Message.newBuilder()
              .setLevelReport(rungs.toBuilder().setAsk(!heard.containsKey(neighbor))));
    }
  }

  @Override
  public Set<PeerRef> links() {
    var upper = new LinkedHashSet<PeerRef>();
    floors.stream()
        .skip(1)
        .flatMap(floor -> Stream.of(floor.left().next(), floor.right().next()))
        .filter(Objects::nonNull)
        .forEach(upper::add);
    return upper;
  }

  @Override
  public List<Topology.Level> levels(NeighborTable unused) {
    return floors.stream().map(ListPosition::level).toList();
  }

  @Override
  public List<PeerRef> sparesBehind(PeerRef neighbor) {
    return PeerRef.allOf(rungsOf(neighbor).getSparesList());
  }

  @Override
  public long heardFrom(PeerRef neighbor) {
    return Digests.crc(rungsOf(neighbor).toByteString());
  }

  @Override
  public long meantFor(PeerRef neighbor) {
    return Digests.crc(rungsFor(neighbor).toByteString());
  }

  @Override
  public void repair(PeerRef neighbor) {
    heard.remove(neighbor);
    told.remove(neighbor);
    outdated = true;
  }

  @Override
  public void scramble(ArbitraryState chaos) {
    floors.replaceAll(floor -> new ListPosition(chaos.flip(), floor.left(), floor.right()));
    chaos.mangle(
        floors,
        () ->
            new ListPosition(
                chaos.flip(), ListPosition.Side.ghost(chaos), ListPosition.Side.ghost(chaos)));
    chaos.mangle(heard, chaos::ref, unused -> chaos.fill(LevelReport.newBuilder()).build());
    chaos.mangle(told, chaos::ref, this::rungsFor);
    table = table.mangled(chaos);
    outdated = chaos.flip();
    chaos.scramble(next, housekeeping);
  }
}
