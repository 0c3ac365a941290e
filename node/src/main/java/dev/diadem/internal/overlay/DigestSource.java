package dev.diadem.internal.overlay;

import dev.diadem.internal.identity.PeerRef;

/** State that neighbours compare by digest. Each digest is computed afresh from the real state. */
public interface DigestSource {
  /** What we send when we check a neighbour. */
  long digestFor(PeerRef neighbor);

  /** What a peer that checks us should send. */
  long expectedFrom(PeerRef asker);

  /** The neighbour disagreed with our digest. */
  void repair(PeerRef neighbor);
}
