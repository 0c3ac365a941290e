package dev.diadem.internal.overlay.numbers;

import dev.diadem.internal.identity.PeerRef;
import dev.diadem.internal.kernel.Capacity;
import dev.diadem.internal.kernel.Count;
import dev.diadem.internal.kernel.Deadline;
import dev.diadem.internal.kernel.Env;
import dev.diadem.internal.overlay.LinkSource;
import dev.diadem.internal.overlay.NeighborTable;
import dev.diadem.internal.overlay.Overlay;
import dev.diadem.internal.overlay.OverlayComponent;
import dev.diadem.internal.overlay.numbers.TieredTopology.Tiered;
import dev.diadem.proto.Message;
import dev.diadem.proto.TierReport;
import dev.diadem.proto.TierWalk;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Predicate;

/** Exchanges tiers with the neighbours, and keeps the links that follow from the known ones. */
final class TierLinks extends OverlayComponent implements LinkSource {
  private static final int MAX_KNOWN = 1024;

  /** Time for a peer that is no neighbour to become one. */
  private static final long STRANGER_LIFETIME = 5 * Env.SECOND;

  private record Heard(int tier, long at) {}

  private final TieredTopology rule;
  private final TierWalks walks;

  @Capacity(MAX_KNOWN)
  private final Map<PeerRef, Heard> heard = new LinkedHashMap<>();

  /** The neighbours that have been told our tier. */
  private final Set<PeerRef> told = new LinkedHashSet<>();

  private final Set<PeerRef> linked = new LinkedHashSet<>();
  private final Deadline housekeeping;
  private int tier;
  private boolean outdated;

  TierLinks(Overlay overlay, TieredTopology rule) {
    super(overlay);
    this.rule = rule;
    this.walks = new TierWalks(overlay, rule);
    this.housekeeping = new Deadline(env, Env.SECOND);
  }

  @Override
  public Set<PeerRef> links() {
    return linked;
  }

  @Override
  public void onTableChanged(NeighborTable before, NeighborTable after) {
    outdated = true;
  }

  @Override
  public void onFailed(PeerRef peer) {
    outdated |= heard.remove(peer) != null;
  }

  @Override
  public void onLeaving(PeerRef peer, Overlay.LeaveSource source) {
    onFailed(peer);
  }

  @Override
  public void onMessage(PeerRef from, Message message) {
    if (env.leaveAnnounced()) {
      return;
    }
    if (message.hasTierReport()) {
      hear(new Tiered(from, message.getTierReport().getTier()));
      if (message.getTierReport().getAsk()) {
        tell(from, TierReport.newBuilder());
      }
    } else if (message.hasTierWalk()) {
      TierWalk walk = message.getTierWalk();
      var walker = new Tiered(PeerRef.of(walk.getOrigin()), walk.getTier());
      // What a neighbour has said itself may be newer than its walk.
      if (!overlay.table().contains(walker.peer())
          && linksAmong(overlay.table()::contains, walker).contains(walker.peer())) {
        hear(walker);
      }
      walks.passOn(walk, new Tiered(env.self(), tier));
    }
  }

  private void hear(Tiered other) {
    if (heard.size() >= MAX_KNOWN && !heard.containsKey(other.peer())) {
      env.count(Count.OVERFLOWS);
      return;
    }
    Heard before = heard.put(other.peer(), new Heard(other.tier(), env.now()));
    if (before != null && before.tier != other.tier() && linked.contains(other.peer())) {
      walks.beginSoon();
    }
    outdated = true;
  }

  private Set<PeerRef> linksAmong(Predicate<PeerRef> counted, Tiered... more) {
    var peers = new ArrayList<>(List.of(more));
    peers.add(new Tiered(env.self(), tier));
    heard.forEach(
        (peer, said) -> {
          if (counted.test(peer)) {
            peers.add(new Tiered(peer, said.tier));
          }
        });
    peers.sort(Comparator.comparing(Tiered::peer));
    var found = new LinkedHashSet<PeerRef>();
    rule.forEachPointer(
        peers,
        (holder, target) -> {
          if (holder.equals(env.self()) != target.equals(env.self())) {
            found.add(holder.equals(env.self()) ? target : holder);
          }
        });
    return found;
  }

  @Override
  public boolean update(NeighborTable table) {
    boolean due = housekeeping.restartIfNearlyDue() || outdated;
    if (due) {
      outdated = false;
      recompute(table);
    }
    walks.walkIfDue(tier);
    return due;
  }

  private void recompute(NeighborTable table) {
    heard
        .entrySet()
        .removeIf(
            entry ->
                !table.contains(entry.getKey())
                    && (table.isEmpty()
                        || overlay.isLeaving(entry.getKey())
                        || env.since(entry.getValue().at) > STRANGER_LIFETIME));
    told.removeIf(peer -> !table.contains(peer));
    int now = rule.tier(env.name().bits(), NumberOrder.cellOf(env.name(), table));
    if (now != tier) {
      tier = now;
      told.clear();
      walks.beginSoon();
    }
    for (PeerRef neighbor : table.all()) {
      if (told.add(neighbor)) {
        // While it was no neighbour, it did not tell us of any change.
        tell(neighbor, TierReport.newBuilder().setAsk(true));
      }
    }
    // A link stays until the better one has answered, which may be dead.
    linked.clear();
    linked.addAll(linksAmong(table::contains));
    linked.addAll(linksAmong(peer -> true));
  }

  private void tell(PeerRef peer, TierReport.Builder report) {
    env.count(Count.TOPOLOGY_MESSAGES);
    links.send(peer, Message.newBuilder().setTierReport(report.setTier(tier)));
  }

  @Override
  public long heardFrom(PeerRef neighbor) {
    Heard said = heard.get(neighbor);
    return said == null ? -1 : said.tier;
  }

  @Override
  public long meantFor(PeerRef neighbor) {
    return tier;
  }

  @Override
  public void repair(PeerRef neighbor) {
    tell(neighbor, TierReport.newBuilder().setAsk(true));
    walks.beginSoon();
  }
}
