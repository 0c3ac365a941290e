package dev.diadem.internal.overlay.numbers;

import dev.diadem.internal.identity.Name;
import dev.diadem.internal.identity.PeerRef;
import dev.diadem.internal.kernel.Count;
import dev.diadem.internal.kernel.Deadline;
import dev.diadem.internal.kernel.Env;
import dev.diadem.internal.overlay.LinkSource;
import dev.diadem.internal.overlay.NeighborTable;
import dev.diadem.internal.overlay.Overlay;
import dev.diadem.internal.overlay.OverlayComponent;
import dev.diadem.proto.Message;
import dev.diadem.proto.NumberOffer;

/**
 * Merges lists by number, of which there could be several that each look right. An offer names a
 * neighbour, and travels toward that one's number until it meets a peer with no link in between. If
 * there are two lists, the offer of the shortest link between them ends at a peer that lacks it.
 */
final class NumberOffers extends OverlayComponent implements LinkSource {
  /** Changes and disagreements cause offers of their own, so this is the last resort. */
  private static final long ROUTINE = 8 * Env.SECOND;

  private final Deadline nextRoutine;
  private int cursor;

  NumberOffers(Overlay overlay) {
    super(overlay);
    this.nextRoutine = new Deadline(env, ROUTINE);
  }

  /** The list by name is what brings a joiner, or another cluster. */
  @Override
  public void onTableChanged(NeighborTable before, NeighborTable after) {
    after.nearest().stream().filter(peer -> !before.nearest().contains(peer)).forEach(this::offer);
  }

  @Override
  public void repair(PeerRef neighbor) {
    offer(neighbor);
  }

  @Override
  public boolean update(NeighborTable table) {
    if (!table.isEmpty() && nextRoutine.restartIfNearlyDue()) {
      cursor = Math.floorMod(cursor + 1, table.all().size());
      offer(table.all().get(cursor));
    }
    return false;
  }

  @Override
  public void onMessage(PeerRef from, Message message) {
    if (message.hasNumberOffer()) {
      offer(PeerRef.of(message.getNumberOffer().getPeer()));
    }
  }

  private void offer(PeerRef peer) {
    if (env.leaveAnnounced()) {
      return;
    }
    Name closest = env.name();
    PeerRef next = null;
    for (PeerRef neighbor : overlay.neighbors()) {
      if (isBetween(closest, neighbor.name(), peer.name()) && !detector.isSuspect(neighbor)) {
        closest = neighbor.name();
        next = neighbor;
      }
    }
    if (next == null) {
      overlay.suggest(peer);
    } else {
      env.count(Count.TOPOLOGY_MESSAGES);
      links.send(
          next, Message.newBuilder().setNumberOffer(NumberOffer.newBuilder().setPeer(peer.wire())));
    }
  }

  private static boolean isBetween(Name one, Name middle, Name other) {
    return Integer.signum(Name.BY_BITS.compare(one, middle))
            * Integer.signum(Name.BY_BITS.compare(middle, other))
        > 0;
  }
}
