package dev.diadem.internal.overlay;

import dev.diadem.internal.identity.Digests;
import dev.diadem.internal.identity.Level;
import dev.diadem.internal.identity.PeerRef;
import dev.diadem.proto.Message;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;

/** A tower and one more source of links. */
final class ExtendedTower implements Tower {
  private final Tower tower;
  private final LinkSource more;

  ExtendedTower(Tower tower, LinkSource more) {
    this.tower = tower;
    this.more = more;
  }

  @Override
  public List<Level> levels(NeighborTable table) {
    return tower.levels(table);
  }

  @Override
  public List<PeerRef> sparesBehind(PeerRef neighbor) {
    return tower.sparesBehind(neighbor);
  }

  @Override
  public Set<PeerRef> links() {
    var links = new LinkedHashSet<>(tower.links());
    links.addAll(more.links());
    return links;
  }

  @Override
  public void onMessage(PeerRef from, Message message) {
    tower.onMessage(from, message);
    more.onMessage(from, message);
  }

  @Override
  public boolean update(NeighborTable table) {
    boolean levelsChanged = tower.update(table);
    return more.update(table) || levelsChanged;
  }

  @Override
  public long heardFrom(PeerRef neighbor) {
    return Digests.mix(tower.heardFrom(neighbor), more.heardFrom(neighbor));
  }

  @Override
  public long meantFor(PeerRef neighbor) {
    return Digests.mix(tower.meantFor(neighbor), more.meantFor(neighbor));
  }

  @Override
  public void repair(PeerRef neighbor) {
    tower.repair(neighbor);
    more.repair(neighbor);
  }
}
