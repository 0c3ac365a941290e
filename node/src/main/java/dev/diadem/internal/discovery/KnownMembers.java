package dev.diadem.internal.discovery;

import dev.diadem.internal.identity.PeerRef;

/** How discovery tells that a peer is in our part of the cluster. It may be wrong for a while. */
public interface KnownMembers {
  boolean isListed(PeerRef peer);

  /** The leader's fingerprint, or 0. Without a member list, sharing it is the only sign. */
  long leaderId();
}
