package dev.diadem.internal.services.directory;

import dev.diadem.internal.identity.Interval;
import dev.diadem.internal.identity.PeerRef;
import dev.diadem.internal.kernel.Capacity;
import dev.diadem.internal.kernel.Deadline;
import dev.diadem.internal.kernel.Env;
import dev.diadem.internal.kernel.NotState;
import dev.diadem.internal.kernel.RemovalReason;
import dev.diadem.internal.kernel.TimeLimit;
import dev.diadem.internal.overlay.NeighborTable;
import dev.diadem.internal.overlay.Overlay;
import dev.diadem.internal.overlay.OverlayComponent;
import dev.diadem.internal.services.messaging.Messaging;
import dev.diadem.proto.DirectoryMessage;
import dev.diadem.proto.PrefixSurvey;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/**
 * Without a member list, nothing tells a holder that a publisher is back, and a check would first
 * have to find the holder. So the publisher tells every peer of its prefixes, by a fan-out.
 */
final class Returns extends OverlayComponent {
  private static final long INTERVAL = Env.SECOND;

  /** A peer that is away for longer comes back with another leader, and tells of that. */
  private static final long REPEATED_FOR = 20 * Env.SECOND;

  private static final int MAX_LOST = 32;

  /** A peer that is slow for longer has either been linked again or lost everyone. */
  private static final long LOSS_KEPT = 120 * Env.SECOND;

  /** Neighbours regain a peer at about the same time, and one fan-out serves them all. */
  private static final long GATHERING = 300 * Env.MILLISECOND;

  private final Messaging messaging;
  private final Mailbox mailbox;

  /** The neighbours that were last taken for dead and when, the oldest first. */
  @Capacity(MAX_LOST)
  private final Map<PeerRef, Long> lost = new LinkedHashMap<>();

  @NotState(NotState.Reason.INPUT)
  private final OwnEntries own;

  private final Deadline next;

  /** When this peer noticed an absence from which it has yet to be seen back, or -1. */
  private long absentAt = -1;

  Returns(Overlay overlay, Messaging messaging, Mailbox mailbox, OwnEntries own) {
    super(overlay);
    this.mailbox = mailbox;
    this.messaging = messaging;
    this.own = own;
    this.next = new Deadline(env, INTERVAL);
  }

  private boolean areNeeded() {
    return env.settings().tuning().localView() && own.size() > 0 && !env.leaving();
  }

  void onNewLeader() {
    if (areNeeded()) {
      announce();
    }
  }

  @Override
  public void onNeighborLost(PeerRef peer, RemovalReason reason) {
    if (reason == RemovalReason.FAILED && env.settings().tuning().localView()) {
      while (lost.size() >= MAX_LOST) {
        lost.remove(lost.keySet().iterator().next());
      }
      lost.put(peer, env.now());
    }
  }

  /** A peer that was only slow has heard others all along, so it has to be told of its absence. */
  @Override
  public void onTableChanged(NeighborTable before, NeighborTable after) {
    for (PeerRef neighbor : lost.isEmpty() ? List.<PeerRef>of() : after.all()) {
      if (!before.contains(neighbor) && lost.remove(neighbor) != null) {
        mailbox.send(neighbor, DirectoryMessage.newBuilder().setRegained(true));
      }
    }
  }

  void expire() {
    lost.values().removeIf(at -> env.since(at) > LOSS_KEPT);
  }

  void onRegained() {
    if (next.isDue()) {
      next.set(GATHERING);
    }
    absentAt = env.now();
  }

  void begin() {
    absentAt = env.now();
    next.expire();
  }

  /**
   * A holder may claim before this peer is in the overlay again, so it repeats itself until then.
   */
  void tick() {
    if (areNeeded() && env.since(absentAt) < REPEATED_FOR && next.wakeWhenDue().restartIfDue()) {
      announce();
    }
  }

  private void announce() {
    long began = env.now();
    for (String prefix : Prefixes.of(env.name())) {
      var news =
          PrefixSurvey.newBuilder()
              .setStep(PrefixSurvey.Step.RETURN)
              .setPrefix(prefix)
              .setPublisher(env.self().wire());
      messaging.survey(
          Interval.ofPrefix(prefix),
          news.build().toByteString(),
          TimeLimit.of(2 * INTERVAL),
          result -> {
            if (prefix.isEmpty() && result.complete() && env.since(absentAt) >= env.since(began)) {
              absentAt = -1;
            }
          });
    }
  }
}
