package dev.diadem.internal.overlay.lists;

import dev.diadem.internal.identity.Digests;
import dev.diadem.internal.identity.PeerRef;
import dev.diadem.internal.kernel.Chaos;
import dev.diadem.internal.kernel.Count;
import dev.diadem.internal.kernel.Deadline;
import dev.diadem.internal.kernel.Env;
import dev.diadem.internal.link.Links;
import dev.diadem.internal.overlay.Neighbors;
import dev.diadem.internal.overlay.Topology;
import dev.diadem.internal.overlay.Tower;
import dev.diadem.proto.Message;
import dev.diadem.proto.Rung;
import dev.diadem.proto.Rungs;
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
  private final List<Floor> floors = new ArrayList<>();
  private final Map<PeerRef, Rungs> heard = new LinkedHashMap<>();
  private final Map<PeerRef, Rungs> told = new LinkedHashMap<>();
  private final Deadline next;
  private final Deadline housekeeping;

  /** The table as of the last update, and whether anything else has changed since. */
  private Neighbors table;

  private boolean outdated;

  ListTower(Env env, Links links, NestedLists rule) {
    this.env = env;
    this.links = links;
    this.rule = rule;
    this.next = Deadline.elastic(env, LONGEST_GAP);
    this.housekeeping = new Deadline(env, Env.SECOND);
    this.table = Neighbors.of(env.name(), List.of());
    links.on(Message.KindCase.RUNGS, (from, message) -> hear(from, message.getRungs()));
  }

  /** A peer that we have not linked to yet is asked again when we do. */
  private void hear(PeerRef from, Rungs rungs) {
    PeerRef.allOf(rungs.getSparesList());
    rungs.getRungsList().stream()
        .filter(Rung::hasUnlike)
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
  public boolean update(Neighbors current) {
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
    List<Floor> old = List.copyOf(floors);
    floors.clear();
    PeerRef left = table.left();
    PeerRef right = table.right();
    for (int level = 0; level < MAX_LEVELS && (left != null || right != null); level++) {
      Rung fromLeft = said(left, level);
      Rung fromRight = said(right, level);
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
          new Floor(up, Floor.Side.of(left, fromLeft, up), Floor.Side.of(right, fromRight, up));
      floors.add(floor);
      Rung only = left == null ? fromRight : right == null ? fromLeft : null;
      if (!rule.rises(up, only != null && only.getLast())) {
        return;
      }
      Floor above = level + 1 < old.size() ? old.get(level + 1) : Floor.EMPTY;
      left = onSide(floor.left().alike(fromLeft, up, above.left().next()), -1);
      right = onSide(floor.right().alike(fromRight, up, above.right().next()), 1);
    }
  }

  private @Nullable PeerRef onSide(@Nullable PeerRef peer, int side) {
    return peer != null && Integer.signum(peer.name().compareTo(env.name())) == side ? peer : null;
  }

  private @Nullable Rung said(@Nullable PeerRef neighbor, int level) {
    for (Rung rung : rungsOf(neighbor).getRungsList()) {
      if (rung.getLevel() == level) {
        return rung;
      }
    }
    return null;
  }

  private Rungs rungsOf(@Nullable PeerRef neighbor) {
    return heard.getOrDefault(neighbor, Rungs.getDefaultInstance());
  }

  private Rungs rungsFor(PeerRef neighbor) {
    var rungs = Rungs.newBuilder();
    boolean toLeft = neighbor.name().isBefore(env.name());
    for (int level = 0; level < floors.size(); level++) {
      Floor floor = floors.get(level);
      if (neighbor.equals((toLeft ? floor.left() : floor.right()).next())) {
        rungs.addRungs(floor.toldTo(toLeft, level));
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
    Rungs rungs = rungsFor(neighbor);
    if (!rungs.equals(told.put(neighbor, rungs))) {
      env.count(Count.TOPOLOGY_MESSAGES);
      links.send(
          neighbor,
          Message.newBuilder().setRungs(rungs.toBuilder().setAsk(!heard.containsKey(neighbor))));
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
  public List<Topology.Level> levels(Neighbors unused) {
    return floors.stream().map(Floor::level).toList();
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
  public void scramble(Chaos chaos) {
    floors.replaceAll(floor -> new Floor(chaos.flip(), floor.left(), floor.right()));
    chaos.mangle(
        floors, () -> new Floor(chaos.flip(), Floor.Side.ghost(chaos), Floor.Side.ghost(chaos)));
    chaos.mangle(heard, chaos::ref, unused -> chaos.fill(Rungs.newBuilder()).build());
    chaos.mangle(told, chaos::ref, this::rungsFor);
    table = table.mangled(chaos);
    outdated = chaos.flip();
    chaos.scramble(next, housekeeping);
  }
}
