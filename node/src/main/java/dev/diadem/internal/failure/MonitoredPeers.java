package dev.diadem.internal.failure;

import dev.diadem.internal.identity.PeerRef;
import java.util.List;

/** What liveness needs to know of the overlay above it. */
public interface MonitoredPeers {
  MonitoredPeers EMPTY =
      new MonitoredPeers() {
        @Override
        public List<PeerRef> neighbors() {
          return List.of();
        }

        @Override
        public List<PeerRef> nearest() {
          return List.of();
        }

        @Override
        public List<PeerRef> sharedWith(PeerRef neighbor) {
          return List.of();
        }
      };

  List<PeerRef> neighbors();

  /** The closest neighbour by name on each side. */
  List<PeerRef> nearest();

  /** The peers that we know of and that should be this neighbour's neighbours. */
  List<PeerRef> sharedWith(PeerRef neighbor);
}
