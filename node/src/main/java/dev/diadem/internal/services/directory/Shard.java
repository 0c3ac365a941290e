package dev.diadem.internal.services.directory;

import dev.diadem.internal.identity.Key;
import dev.diadem.internal.identity.PeerRef;
import dev.diadem.internal.kernel.Capacity;
import java.util.LinkedHashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** What this peer holds in one prefix, and how far it can vouch for that. */
final class Shard {
  static final int MAX_PUBLISHERS = 16_384;

  /** See {@link Claims}. */
  enum Phase {
    UNCLAIMED,
    FENCING,
    COLLECTING,
    HELD
  }

  /** The fetching of one publisher's entries, page by page. */
  static final class Pull {
    /** No answer is complete until it has ended. */
    boolean owed;

    /** Of the request that is under way. */
    long id;

    /** The last key of the page before. */
    @Nullable Key after;

    /** When that request went out, or -1. */
    long sentAt = -1;

    /** When the first did, or the last page came; -1 while it waits for its turn. */
    long progressAt = -1;

    boolean otherView;
    boolean truncated;
  }

  Phase phase = Phase.UNCLAIMED;

  /** Of the region. It gains bits as peers appear, and loses them only by a new claim. */
  long mask;

  /** Names the latest claim, which began at {@link #claimedAt}. */
  long claim;

  long claimedAt = -1;

  /** When the last claim failed, and how many have in a row. */
  long failedAt = -1;

  int failures;

  /** When a claim last met the release 46989d7. */
  long oldReleaseAt = -1;

  /** When somebody last needed this peer to hold it. */
  long wantedAt = -1;

  @Capacity(MAX_PUBLISHERS)
  final Map<PeerRef, Replica> replicas = new LinkedHashMap<>();

  @Capacity(MAX_PUBLISHERS)
  final Map<PeerRef, Pull> pulls = new LinkedHashMap<>();

  /** Whether every write that has been confirmed in the region is in the replicas. */
  boolean hasStanding() {
    return phase == Phase.HELD && pulls.values().stream().noneMatch(pull -> pull.owed);
  }

  /** Starts afresh, since a pull that is under way may have read too early. */
  void owePull(PeerRef publisher) {
    var pull = new Pull();
    pull.owed = true;
    if (pulls.size() < MAX_PUBLISHERS) {
      pulls.put(publisher, pull);
    } else {
      phase = Phase.UNCLAIMED;
    }
  }

  void wantPull(PeerRef publisher) {
    if (phase == Phase.HELD && pulls.size() < MAX_PUBLISHERS / 2) {
      pulls.computeIfAbsent(publisher, unused -> new Pull());
    }
  }
}
