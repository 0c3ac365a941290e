package dev.diadem.internal.departure;

import dev.diadem.DeparturePolicy;
import dev.diadem.internal.identity.PeerRef;
import dev.diadem.internal.kernel.Deadline;
import dev.diadem.internal.kernel.Env;
import dev.diadem.internal.overlay.Candidates.Candidate;
import dev.diadem.internal.overlay.Evidence;
import dev.diadem.internal.overlay.Overlay;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * A leaver's side of the departure protocol of Koutsopoulos, Scheideler and Strothmann. It keeps
 * one staying peer as its anchor and delegates every other reference to it. Staying peers reverse
 * their edges to a leaver, so in the end only the edge to the anchor remains.
 */
final class AnchorDeparture extends DepartureProtocol {
  /**
   * How often the anchor is asked whether it still stays, and edges between leavers are reversed.
   */
  private static final long ROUND = 50 * Env.MILLISECOND;

  private final Deadline nextRound;
  private @Nullable PeerRef anchor;

  AnchorDeparture(Overlay overlay) {
    super(overlay);
    this.nextRound = Deadline.adaptive(env, ROUND);
  }

  @Override
  public @Nullable PeerRef anchor() {
    return anchor;
  }

  @Override
  public List<PeerRef> kept() {
    return anchor == null ? List.of() : List.of(anchor);
  }

  @Override
  boolean yieldsTo(PeerRef peer) {
    return overlay.isLeaving(peer);
  }

  @Override
  public void onFailed(PeerRef peer) {
    anchor = peer.equals(anchor) ? null : anchor;
  }

  /**
   * The paper's timeout action. A staying peer has no anchor, and treats one as any other
   * reference.
   */
  @Override
  public void tick() {
    if (!env.leaveAnnounced()) {
      dropAnchor();
    } else if ((anchor == null || !sleeping()) && nextRound.wakeWhenDue().restartIfDue()) {
      if (anchor != null) {
        detector.probe(anchor);
      } else {
        reverseEdgesToLeavers();
      }
    }
  }

  private boolean sleeping() {
    return env.settings().tuning().departure() == DeparturePolicy.SLEEP;
  }

  private void dropAnchor() {
    if (anchor != null) {
      candidates.addEdge(anchor, Evidence.HEARSAY);
      anchor = null;
    }
  }

  /** Without an anchor there is nobody to delegate to, but the other leaver may have one. */
  private void reverseEdgesToLeavers() {
    for (PeerRef peer : candidates.peers()) {
      if (overlay.isLeaving(peer) && delegations.reverse(peer)) {
        candidates.remove(peer);
      }
    }
  }

  /** The paper's forward action, for every reference that has arrived. */
  @Override
  public void forward() {
    if (anchor != null && (overlay.isLeaving(anchor) || anchor.name().equals(env.name()))) {
      dropAnchor();
      env.wakeIn(0);
    }
    for (Candidate candidate : candidates.snapshot()) {
      PeerRef peer = candidate.peer();
      if (!candidate.held() || peer.name().equals(env.name())) {
        candidates.remove(peer);
      } else if (anchor == null && candidate.answered() && !overlay.isLeaving(peer)) {
        anchor = peer;
      }
    }
    if (anchor == null) {
      candidates.peers().forEach(detector::probe);
      return;
    }
    candidates.remove(anchor);
    if (!delegations.full()) {
      List<PeerRef> rest = candidates.peers();
      rest.forEach(candidates::remove);
      delegations.delegate(rest, anchor);
    }
  }
}
