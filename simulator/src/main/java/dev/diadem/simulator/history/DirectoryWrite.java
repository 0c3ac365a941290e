package dev.diadem.simulator.history;

import com.google.protobuf.ByteString;
import dev.diadem.internal.identity.Key;
import dev.diadem.internal.identity.PeerRef;
import dev.diadem.simulator.SimPeer;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** One publishing or withdrawal, and all that the checker saw of it. */
final class DirectoryWrite {
  final SimPeer publisher;
  final Key key;

  /** Null for a withdrawal. No other write has the same. */
  final @Nullable ByteString value;

  /** From then on the entry may have expired. */
  final long expiresFrom;

  /** The members that the publisher has listed from its start to its end. */
  final Set<PeerRef> listed;

  long succeeded = Long.MAX_VALUE;
  long refusedAt = Long.MAX_VALUE;

  DirectoryWrite(
      SimPeer publisher,
      Key key,
      @Nullable ByteString value,
      long expiresFrom,
      Set<PeerRef> listed) {
    this.publisher = publisher;
    this.key = key;
    this.value = value;
    this.expiresFrom = expiresFrom;
    this.listed = listed;
  }

  boolean expires() {
    return expiresFrom != Long.MAX_VALUE;
  }

  boolean refused() {
    return refusedAt != Long.MAX_VALUE;
  }
}
