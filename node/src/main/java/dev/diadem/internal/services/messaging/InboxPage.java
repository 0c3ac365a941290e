package dev.diadem.internal.services.messaging;

import com.google.protobuf.ByteString;
import dev.diadem.internal.identity.PeerRef;
import org.jspecify.annotations.Nullable;

/**
 * What became of up to 64 messages whose ids differ only in their last six bits. An origin gives
 * such ids to messages that travel together, so the {@link Inbox} needs one entry for a batch.
 */
final class InboxPage {
  /** Null if the sender is of the release 46989d7, whose ids are all random. */
  final @Nullable PeerRef origin;

  /** Who waits to hear that a sent message was taken. */
  final @Nullable PeerRef returnTo;

  /** When the latest message came, and the latest time that any bears. */
  long at;

  long sentAt;

  /** A query has a page to itself. */
  @Nullable ByteString reply;

  /** A bit for each message. One that is known and in none of the others had no listener. */
  private long known;

  private long queued;
  private long taken;
  private long full;
  private long notOwned;

  InboxPage(@Nullable PeerRef origin, @Nullable PeerRef returnTo) {
    this.origin = origin;
    this.returnTo = returnTo;
  }

  static long numberOf(long id) {
    return id >>> 6;
  }

  static long firstId(long number) {
    return number << 6;
  }

  private static long bit(long id) {
    return 1L << (id & 63);
  }

  @Nullable Fate fateOf(long id) {
    long bit = bit(id);
    if ((known & bit) == 0) {
      return null;
    } else if ((queued & bit) != 0) {
      return Fate.QUEUED;
    } else if ((taken & bit) != 0) {
      return Fate.TAKEN;
    } else if ((full & bit) != 0) {
      return Fate.FULL;
    }
    return (notOwned & bit) != 0 ? Fate.NOT_OWNER : Fate.NO_LISTENER;
  }

  void set(long id, Fate fate) {
    long bit = bit(id);
    known |= bit;
    queued = fate == Fate.QUEUED ? queued | bit : queued & ~bit;
    taken = fate == Fate.TAKEN ? taken | bit : taken & ~bit;
    full = fate == Fate.FULL ? full | bit : full & ~bit;
    notOwned = fate == Fate.NOT_OWNER ? notOwned | bit : notOwned & ~bit;
  }

  /** Whether a sender waits for a listener to take one of them. */
  boolean isAwaited() {
    return returnTo != null && (queued & known) != 0;
  }

  long replyBytes() {
    return reply == null ? 0 : reply.size();
  }
}
