package dev.diadem.internal.routing;

import dev.diadem.internal.identity.PeerRef;
import dev.diadem.internal.kernel.Env;
import dev.diadem.internal.overlay.NeighborTable;
import dev.diadem.internal.overlay.Overlay;
import dev.diadem.internal.overlay.OverlayComponent;
import java.util.ArrayList;
import java.util.Collection;

/**
 * Flattens the trees of a stream of fan-outs to the same few members, by giving each of them a
 * branch of its own. That takes no more messages than the overlay's tree, and only one round trip.
 * A member gets its branch only once it has answered directly, so no call waits for a new link or
 * path.
 */
final class Shortcuts extends OverlayComponent {
  /** With more, the caller would be slower to send to all than a tree is. */
  private static final int MOST_MEMBERS = 16;

  /** Calls that are further apart do not repay the probes and the links. */
  private static final long STREAM_GAP = 50 * Env.MILLISECOND;

  private static final long LATELY = Env.SECOND;

  /** So many calls in a row must have followed the one before them closely. */
  private static final int LASTING = 2;

  private long lastCall = -1;

  /** A digest of the members that the last call went to. */
  private long lastMembers;

  private int closeCalls;

  Shortcuts(Overlay overlay) {
    super(overlay);
  }

  /** The table by which to cut a call of our own to these members. */
  NeighborTable tableFor(Collection<PeerRef> members) {
    NeighborTable table = overlay.table();
    if (members.size() > MOST_MEMBERS || !continuesStream(members)) {
      return table;
    }
    var heads = new ArrayList<>(table.all());
    for (PeerRef member : members) {
      if (table.contains(member) || overlay.isLeaving(member)) {
        continue;
      }
      if (!paths.hasAnsweredWithin(member, LATELY)) {
        detector.probe(member);
        links.prepare(member);
      } else if (paths.isDirect(member)) {
        heads.add(member);
      }
    }
    return NeighborTable.of(env.name(), heads);
  }

  /** Calls of one step count as one. */
  private boolean continuesStream(Collection<PeerRef> members) {
    long digest = 0;
    for (PeerRef member : members) {
      digest += member.id();
    }
    long gap = env.since(lastCall);
    closeCalls =
        digest != lastMembers || gap >= STREAM_GAP
            ? 0
            : Math.max(0, Math.min(closeCalls, LASTING)) + (gap > 0 ? 1 : 0);
    lastCall = env.now();
    lastMembers = digest;
    return closeCalls >= LASTING;
  }
}
