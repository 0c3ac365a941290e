package dev.diadem.internal.failure;

import dev.diadem.internal.identity.PeerRef;
import java.util.List;

/** What the failure detector needs to know of the cluster that the layers above it have formed. */
public interface MonitoredPeers {
  List<PeerRef> neighbors();

  /** The closest neighbour by name on each side. */
  List<PeerRef> nearest();

  /** The peers that we know of and that should be this neighbour's neighbours. */
  List<PeerRef> sharedWith(PeerRef neighbor);

  /** The leader's fingerprint, which all peers of one overlay come to share, or 0. */
  long leaderId();
}
