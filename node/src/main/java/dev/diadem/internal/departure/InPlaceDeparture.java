package dev.diadem.internal.departure;

import dev.diadem.internal.identity.PeerRef;
import dev.diadem.internal.kernel.Deadline;
import dev.diadem.internal.kernel.Env;
import dev.diadem.internal.overlay.Candidates.Candidate;
import dev.diadem.internal.overlay.Evidence;
import dev.diadem.internal.overlay.NeighborTable;
import dev.diadem.internal.overlay.Overlay;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;

/**
 * A leaver's side of algorithm SL (Foreback, Koutsopoulos, Nesterenko, Scheideler, Strothmann). It
 * goes on linearizing, while others reverse their edges to it. Once nobody holds it, it introduces
 * its left and right to each other.
 */
final class InPlaceDeparture extends DepartureProtocol {
  /** Well within the silence after which the timeout form of the oracle takes a leaver for free. */
  private static final long ROUND = 200 * Env.MILLISECOND;

  private final Deadline nextRound;
  private NeighborTable kept;

  InPlaceDeparture(Overlay overlay) {
    super(overlay);
    this.nextRound = new Deadline(env, ROUND);
    this.kept = NeighborTable.of(env.name(), List.of());
  }

  @Override
  public List<PeerRef> kept() {
    return kept.all();
  }

  private void keep(Collection<PeerRef> peers) {
    kept = NeighborTable.of(env.name(), peers);
  }

  /** The paper's timeout action: any datagram of a leaver is its request to be removed. */
  @Override
  public void tick() {
    if (!env.leaveAnnounced()) {
      letGo();
    } else if (nextRound.wakeWhenDue().restartIfDue()) {
      kept.all().forEach(detector::probe);
    }
  }

  private void letGo() {
    if (!kept.isEmpty()) {
      kept.all().forEach(peer -> candidates.addEdge(peer, Evidence.HEARSAY));
      keep(List.of());
    }
  }

  /** The paper's introduce and request actions. Of two adjacent leavers, the right one holds on. */
  @Override
  public void forward() {
    letGo();
    var held = new ArrayList<PeerRef>();
    for (Candidate candidate : candidates.snapshot()) {
      PeerRef peer = candidate.peer();
      if (!candidate.held()
          || peer.name().equals(env.name())
          || (yieldsTo(peer) && delegations.reverse(peer))) {
        candidates.remove(peer);
      } else if (!yieldsTo(peer)) {
        held.add(peer);
      }
    }
    keep(NeighborTable.of(env.name(), held).nearest());
    for (PeerRef peer : held) {
      PeerRef next = peer.name().isBefore(env.name()) ? kept.left() : kept.right();
      if (next != null && (next.equals(peer) || !delegations.full())) {
        candidates.remove(peer);
        if (!next.equals(peer)) {
          delegations.delegate(List.of(peer), next);
        }
      }
    }
  }

  @Override
  boolean yieldsTo(PeerRef peer) {
    return overlay.isLeaving(peer) && env.name().isBefore(peer.name());
  }

  /** The paper's exit action, which here has to wait for its confirmations. */
  @Override
  public boolean finish() {
    PeerRef left = kept.left();
    PeerRef right = kept.right();
    if (left != null && right != null) {
      delegations.delegate(List.of(left), right);
      delegations.delegate(List.of(right), left);
    }
    keep(List.of());
    return done();
  }

  @Override
  public void onFailed(PeerRef peer) {
    keep(kept.all().stream().filter(other -> !other.equals(peer)).toList());
  }
}
