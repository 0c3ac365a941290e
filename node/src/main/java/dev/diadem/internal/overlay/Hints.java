package dev.diadem.internal.overlay;

import dev.diadem.internal.identity.PeerRef;
import dev.diadem.internal.kernel.Count;
import dev.diadem.internal.kernel.Deadline;
import dev.diadem.internal.kernel.Env;
import dev.diadem.proto.Hint;
import dev.diadem.proto.Message;
import java.util.ArrayList;
import java.util.List;

/** Tells each neighbour whom it would want among our neighbours, and introduces us to it. */
final class Hints extends OverlayComponent {
  /**
   * A lone change is told at once. In a stream of them, most hints would be outdated on arrival.
   */
  private static final long GAP = 12 * Env.MILLISECOND;

  private final Topology topology;
  private final Deadline next;

  /** The table as of the last announcement, from which follows what each neighbour was told. */
  private NeighborTable announced;

  Hints(Overlay overlay) {
    super(overlay);
    this.topology = overlay.topology();
    this.next = Deadline.adaptive(env, GAP);
    this.announced = NeighborTable.of(env.name(), List.of());
  }

  /** Sends each neighbour the part of its hints that is new, unless that was done just now. */
  @SuppressWarnings("ReferenceEquality") // A table is immutable, and this runs in every step.
  void announce(NeighborTable table) {
    if (table == announced || !next.wakeWhenDue().restartIfDue()) {
      return;
    }
    List<PeerRef> before = announced.with(env.self());
    List<PeerRef> after = table.with(env.self());
    for (PeerRef neighbor : table.all()) {
      List<PeerRef> hints = hintsFor(neighbor, after);
      boolean known = announced.contains(neighbor);
      if (known) {
        hints.removeAll(topology.wanted(neighbor.name(), before));
      }
      if (!known || !hints.isEmpty()) {
        send(neighbor, hints, Hint.newBuilder().setIntroduce(true));
      }
    }
    announced = table;
  }

  /** Sends all hints for a peer, which need not be a neighbour. */
  void tellAll(PeerRef peer, NeighborTable table) {
    sendAll(peer, table, Hint.newBuilder());
  }

  /** Likewise, and asks for all of its hints in return. */
  void exchangeAll(PeerRef peer, NeighborTable table) {
    sendAll(peer, table, Hint.newBuilder().setReply(true));
  }

  private void sendAll(PeerRef peer, NeighborTable table, Hint.Builder hint) {
    List<PeerRef> hints = hintsFor(peer, table.with(env.self()));
    PeerRef sameName = table.named(peer.name());
    if (sameName != null && !sameName.equals(peer)) {
      hints.add(sameName);
    }
    send(peer, hints, hint.setIntroduce(table.contains(peer)));
  }

  private List<PeerRef> hintsFor(PeerRef peer, List<PeerRef> known) {
    var hints = new ArrayList<>(topology.wanted(peer.name(), known));
    hints.remove(env.self());
    return hints;
  }

  private void send(PeerRef to, List<PeerRef> hints, Hint.Builder hint) {
    env.count(Count.TOPOLOGY_MESSAGES);
    links.send(to, Message.newBuilder().setHint(hint.addAllRefs(PeerRef.toWire(hints))));
  }
}
