package dev.diadem.internal.departure;

import dev.diadem.internal.identity.PeerRef;
import dev.diadem.internal.kernel.Layer;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** How a leaver gets rid of its edges without disconnecting the overlay. */
public interface DepartureProtocol extends Layer {
  /** The one peer that may stay linked with the leaver, if the protocol has such a peer. */
  default @Nullable PeerRef anchor() {
    return null;
  }

  /** The references that it keeps for now. */
  List<PeerRef> kept();

  /** Passes on, or keeps, every reference that has arrived. */
  void forward();

  /** Whether nothing but what it keeps is left, so that the oracle may be asked. */
  boolean done();

  /** After the oracle has agreed, does what remains. Says whether the leaver may exit. */
  default boolean finish() {
    return true;
  }

  /** Forgets a peer that was found dead. */
  void drop(PeerRef peer);
}
