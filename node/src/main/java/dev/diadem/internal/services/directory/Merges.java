package dev.diadem.internal.services.directory;

import dev.diadem.internal.identity.Interval;
import dev.diadem.internal.identity.Name;
import dev.diadem.internal.identity.PeerRef;
import dev.diadem.internal.kernel.Deadline;
import dev.diadem.internal.kernel.Env;
import dev.diadem.internal.kernel.TimeLimit;
import dev.diadem.internal.overlay.NeighborTable;
import dev.diadem.internal.overlay.Overlay;
import dev.diadem.internal.overlay.OverlayComponent;
import dev.diadem.internal.ownership.Ownership;
import dev.diadem.internal.services.messaging.Messaging;
import dev.diadem.proto.DirectoryMessage;
import dev.diadem.proto.PrefixSurvey;
import dev.diadem.proto.Standpoint;
import org.jspecify.annotations.Nullable;

/**
 * Finds the merges that change nobody's leader, as when one side has dropped the other for being
 * slow. Without a member list, both sides then have holders with standing in the same view.
 *
 * <p>A peer remembers between which neighbours it last passed on a fence, and tells each peer that
 * appears in that gap. One that had the fence's view already was missed by it, and has every holder
 * claim again.
 */
final class Merges extends OverlayComponent {
  private static final long INTERVAL = Env.SECOND;

  /** A peer that is slow for longer has either been linked again or lost everyone. */
  private static final long FENCE_KEPT = 120 * Env.SECOND;

  /** By then whatever stops the fan-out has been removed. */
  private static final long REPEATED_FOR = 20 * Env.SECOND;

  private final Standpoints standpoints;
  private final Ownership ownership;
  private final Messaging messaging;
  private final Mailbox mailbox;
  private final Deadline next;

  /** The last fence that could have been complete: its time or -1, its view, and our gap. */
  private long fencedAt = -1;

  private long view;
  private @Nullable Name left;
  private @Nullable Name right;

  /** When we learned that a fence had missed us, or -1 once everybody has heard that. */
  private long missedAt = -1;

  /** The view of that fence. Another leader makes every holder claim again in any case. */
  private long missedView;

  Merges(
      Overlay overlay,
      Standpoints standpoints,
      Ownership ownership,
      Messaging messaging,
      Mailbox mailbox) {
    super(overlay);
    this.standpoints = standpoints;
    this.ownership = ownership;
    this.messaging = messaging;
    this.mailbox = mailbox;
    this.next = new Deadline(env, INTERVAL);
  }

  void onFence(Standpoint claimant) {
    if (env.settings().tuning().localView()
        && ownership.settled()
        && standpoints.sharesView("", claimant)) {
      fencedAt = env.now();
      view = claimant.getView();
      left = nameOf(overlay.table().left());
      right = nameOf(overlay.table().right());
    }
  }

  private static @Nullable Name nameOf(@Nullable PeerRef peer) {
    return peer == null ? null : peer.name();
  }

  @Override
  public void onTableChanged(NeighborTable before, NeighborTable after) {
    if (!env.settings().tuning().localView() || env.since(fencedAt) > FENCE_KEPT) {
      return;
    }
    PeerRef newLeft = after.left();
    if (newLeft != null && (left == null || left.isBefore(newLeft.name()))) {
      left = newLeft.name();
      tellOfFence(newLeft);
    }
    PeerRef newRight = after.right();
    if (newRight != null && (right == null || newRight.name().isBefore(right))) {
      right = newRight.name();
      tellOfFence(newRight);
    }
  }

  private void tellOfFence(PeerRef peer) {
    mailbox.send(peer, DirectoryMessage.newBuilder().setMissed(standpoint(view, fencedAt)));
  }

  private Standpoint standpoint(long ofView, long time) {
    int millis = 1 + (int) (env.since(time) / Env.MILLISECOND);
    return Standpoint.newBuilder().setView(ofView).setDoubtMillis(millis).build();
  }

  void onMissed(Standpoint fence) {
    if (standpoints.hadView(fence)) {
      missedAt = env.now();
      missedView = fence.getView();
      env.wakeIn(0);
    }
  }

  void tick() {
    if (env.settings().tuning().localView()
        && env.since(missedAt) < REPEATED_FOR
        && standpoints.sharesView("", standpoint(missedView, missedAt))
        && next.wakeWhenDue().restartIfDue()) {
      long told = missedAt;
      var news =
          PrefixSurvey.newBuilder()
              .setStep(PrefixSurvey.Step.MERGE)
              .setStandpoint(standpoint(missedView, told));
      messaging.survey(
          Interval.ofPrefix(""),
          news.build().toByteString(),
          TimeLimit.of(2 * INTERVAL),
          result -> missedAt = result.complete() && missedAt == told ? -1 : missedAt);
    }
  }
}
