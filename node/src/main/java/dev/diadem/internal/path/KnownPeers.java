package dev.diadem.internal.path;

import dev.diadem.internal.identity.PeerRef;
import java.util.List;

/** Where the path layer looks for relays, besides the peers that it has paths to. */
public interface KnownPeers {
  /** For a process that is no peer of an overlay. */
  KnownPeers NONE =
      new KnownPeers() {
        @Override
        public List<PeerRef> sharedWith(PeerRef peer) {
          return List.of();
        }

        @Override
        public List<PeerRef> possibleRelays() {
          return List.of();
        }
      };

  /** The peers that we know of and that should be this one's neighbours. */
  List<PeerRef> sharedWith(PeerRef peer);

  /** Neighbours, spares and some members. */
  List<PeerRef> possibleRelays();
}
