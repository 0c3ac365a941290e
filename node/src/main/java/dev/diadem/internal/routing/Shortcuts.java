package dev.diadem.internal.routing;

import dev.diadem.internal.identity.PeerRef;
import dev.diadem.internal.kernel.Env;
import dev.diadem.internal.overlay.NeighborTable;
import dev.diadem.internal.overlay.Overlay;
import dev.diadem.internal.overlay.OverlayComponent;
import java.util.ArrayList;
import java.util.Collection;

/**
 * Flattens the trees of a stream of fan-outs to a few members, by giving each of them a branch of
 * its own. That takes no more messages than the overlay's tree, and only one round trip. A member
 * gets its branch only once it has answered directly, so no call waits for a new link or path.
 */
final class Shortcuts extends OverlayComponent {
  /** With more, the caller would be slower to send to all than a tree is. */
  private static final int MOST_MEMBERS = 16;

  /** Calls that are further apart do not repay the probes and the links. */
  private static final long STREAM_GAP = 50 * Env.MILLISECOND;

  private static final long LATELY = Env.SECOND;

  private long lastCall = -1;

  Shortcuts(Overlay overlay) {
    super(overlay);
  }

  /** The table by which to cut a call of our own to these members. */
  NeighborTable tableFor(Collection<PeerRef> members) {
    boolean streaming = env.since(lastCall) < STREAM_GAP;
    lastCall = env.now();
    NeighborTable table = overlay.table();
    if (!streaming || members.size() > MOST_MEMBERS) {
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
}
