package dev.diadem.internal.departure;

import dev.diadem.internal.identity.PeerRef;
import dev.diadem.internal.kernel.Layer;
import dev.diadem.internal.overlay.Candidates;
import dev.diadem.internal.overlay.Overlay;
import dev.diadem.internal.overlay.OverlayComponent;
import dev.diadem.internal.overlay.PendingDelegations;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** How a leaver gets rid of its edges without disconnecting the overlay. */
public abstract class DepartureProtocol extends OverlayComponent implements Layer {
  final Candidates candidates;
  final PendingDelegations delegations;

  DepartureProtocol(Overlay overlay) {
    super(overlay);
    this.candidates = overlay.candidates();
    this.delegations = overlay.delegations();
  }

  /** The one peer that may stay linked with the leaver, if the protocol has such a peer. */
  @Nullable PeerRef anchor() {
    return null;
  }

  /** The references that it keeps for now. */
  public abstract List<PeerRef> kept();

  /** Passes on, or keeps, every reference that has arrived. */
  public abstract void forward();

  /** Whether nothing is left but what it keeps, which are no leavers that it must yield to. */
  final boolean done() {
    return candidates.isEmpty()
        && delegations.isEmpty()
        && kept().stream().noneMatch(this::yieldsTo);
  }

  /** Whether it must get rid of its edge to this peer before it asks the oracle. */
  abstract boolean yieldsTo(PeerRef peer);

  /** After the oracle has agreed, does what remains. Says whether the leaver may exit. */
  boolean finish() {
    return true;
  }
}
