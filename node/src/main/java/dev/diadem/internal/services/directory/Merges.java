package dev.diadem.internal.services.directory;

import dev.diadem.internal.identity.Interval;
import dev.diadem.internal.identity.Key;
import dev.diadem.internal.identity.PeerRef;
import dev.diadem.internal.kernel.Deadline;
import dev.diadem.internal.kernel.Env;
import dev.diadem.internal.kernel.TimeLimit;
import dev.diadem.internal.overlay.NeighborTable;
import dev.diadem.internal.overlay.Overlay;
import dev.diadem.internal.overlay.OverlayComponent;
import dev.diadem.internal.ownership.Ownership;
import dev.diadem.internal.services.messaging.Messaging;
import dev.diadem.proto.DirectoryInUse;
import dev.diadem.proto.DirectoryMessage;
import dev.diadem.proto.PrefixSurvey;
import dev.diadem.proto.Standpoint;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * Finds the merges that change nobody's leader, as when one side has dropped the other for being
 * slow. Without a member list, both sides then have holders with standing in the same view.
 *
 * <p>A fence can miss a member only where some peer has vouched that there is none. So that peer
 * tells each neighbour that appears there. One that is a member already, and has the same view,
 * gives up its standing. If it has not been there alone, it makes every holder claim again.
 */
final class Merges extends OverlayComponent {
  private static final long INTERVAL = Env.SECOND;

  /** By then whatever holds up a merge or a fan-out has been removed. */
  private static final long LONGEST_REPAIR = 20 * Env.SECOND;

  private final Standpoints standpoints;
  private final Ownership ownership;
  private final Messaging messaging;
  private final Mailbox mailbox;
  private final Deadline next;

  /** Until then, {@link #vouched} only grows: our bounds may change before the neighbours do. */
  private final Deadline repairing;

  /** The view of the last fence. Neighbours pass it on, since a joiner may see no fence. */
  private long usedIn;

  /** Where we have lately vouched for no other member, while the directory was in use. */
  private @Nullable Interval vouched;

  /**
   * When we learned that several of us may have been missed, or -1 once everybody has heard that.
   */
  private long missedAt = -1;

  /** Our view at that time. Another leader makes every holder claim again in any case. */
  private long missedIn;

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
    this.repairing = new Deadline(env, LONGEST_REPAIR);
  }

  private boolean isOurView(long view) {
    return view != 0 && view == standpoints.leaderView();
  }

  void onFence(Standpoint claimant) {
    noteUseIn(claimant.getView());
  }

  private void noteUseIn(long view) {
    usedIn = isOurView(usedIn) ? usedIn : view;
  }

  void flush() {
    Interval gap = isOurView(usedIn) ? ownership.gap() : null;
    if (gap == null) {
      vouched = null;
    } else if (!ownership.settled()) {
      repairing.restart();
    } else {
      vouched = vouched == null || repairing.isDue() ? gap : gap.spanWith(vouched);
    }
  }

  @Override
  public void onTableChanged(NeighborTable before, NeighborTable after) {
    if (!isOurView(usedIn)) {
      return;
    }
    for (PeerRef neighbor : after.nearest()) {
      if (!before.nearest().contains(neighbor)) {
        var news = DirectoryInUse.newBuilder().setView(usedIn);
        if (vouched != null && vouched.contains(neighbor.name())) {
          news.setVouchedFrom(vouched.from().bytes());
          Optional.ofNullable(vouched.until()).map(Key::bytes).ifPresent(news::setVouchedUntil);
          // If the link breaks again and loses this, it is to be said again.
          repairing.restart();
        }
        mailbox.send(neighbor, DirectoryMessage.newBuilder().setInUse(news));
      }
    }
  }

  /** Says whether a fence may have missed this peer. */
  boolean onInUse(PeerRef from, DirectoryInUse news) {
    noteUseIn(news.getView());
    if (!news.hasVouchedFrom() || !isOurView(news.getView()) || ownership.range() == null) {
      return false;
    }
    var gap =
        new Interval(
            Key.of(news.getVouchedFrom()),
            news.hasVouchedUntil() ? Key.of(news.getVouchedUntil()) : null);
    if (overlay.table().nearest().stream()
        .anyMatch(other -> !other.equals(from) && gap.contains(other.name()))) {
      missedAt = env.now();
      missedIn = news.getView();
      env.wakeIn(0);
    }
    return true;
  }

  void tick() {
    if (env.since(missedAt) < LONGEST_REPAIR
        && isOurView(missedIn)
        && next.wakeWhenDue().restartIfDue()) {
      long told = missedAt;
      var news =
          PrefixSurvey.newBuilder()
              .setStep(PrefixSurvey.Step.MERGE)
              .setStandpoint(standpoints.doubtSince(told));
      messaging.survey(
          Interval.ALL,
          news.build().toByteString(),
          TimeLimit.of(2 * INTERVAL),
          result -> missedAt = result.complete() && missedAt == told ? -1 : missedAt);
    }
  }
}
