package dev.diadem.internal.services.hashing;

import dev.diadem.internal.identity.PeerRef;

/** A peer, with the mask of its {@link Region} in some prefix. */
public record Holder(PeerRef peer, long mask) {
  public Region region() {
    return new Region(peer.name().bits(), mask);
  }
}
