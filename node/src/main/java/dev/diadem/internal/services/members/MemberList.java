package dev.diadem.internal.services.members;

import dev.diadem.internal.identity.Interval;
import dev.diadem.internal.identity.Key;
import dev.diadem.internal.identity.Name;
import dev.diadem.internal.identity.PeerRef;
import dev.diadem.internal.identity.Profile;
import dev.diadem.internal.kernel.Capacity;
import dev.diadem.internal.kernel.Change;
import dev.diadem.internal.kernel.Deadline;
import dev.diadem.internal.kernel.EntryFactory;
import dev.diadem.internal.kernel.Env;
import dev.diadem.internal.kernel.Layer;
import dev.diadem.internal.kernel.RemovalReason;
import dev.diadem.internal.overlay.Overlay;
import dev.diadem.internal.overlay.OverlayComponent;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Objects;
import java.util.TreeMap;
import java.util.function.BiConsumer;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The member list as users see it, and its events. It follows the replica, except where that would
 * mislead: during repair a source can be briefly incomplete or out of date. So a removal without a
 * reason, and the return of a departed member, are first confirmed by a probe.
 */
final class MemberList extends OverlayComponent implements Layer {
  /** Most doubts resolve themselves in this time, at no cost. */
  private static final long GRACE = 750 * Env.MILLISECOND;

  private static final long ASK_AGAIN = 4 * Env.SECOND;
  private static final int MAX_OPEN_PROBES = 256;

  private final MemberReplica replica;
  private final RecentRemovals removals;

  /** Told of each member that is removed for a known reason. */
  private final BiConsumer<PeerRef, RecentRemovals.Entry> onExplained;

  private final Consumer<PeerRef> onShown;
  private final Consumer<PeerRef> onHidden;

  @Capacity(MemberReplica.MAX_MEMBERS)
  private final NavigableMap<Key, Profile> shown = new TreeMap<>();

  @Capacity(MemberReplica.MAX_MEMBERS)
  private final Map<Name, Deadline> doubts = new LinkedHashMap<>();

  private final Deadline pulse;

  MemberList(
      Overlay overlay,
      MemberReplica replica,
      RecentRemovals removals,
      BiConsumer<PeerRef, RecentRemovals.Entry> onExplained,
      Consumer<PeerRef> onShown,
      Consumer<PeerRef> onHidden) {
    super(overlay);
    this.onShown = onShown;
    this.onHidden = onHidden;
    this.onExplained = onExplained;
    this.replica = replica;
    this.removals = removals;
    this.pulse = new Deadline(env, GRACE / 4);
  }

  Collection<Profile> all() {
    return Collections.unmodifiableCollection(shown.values());
  }

  @Nullable Profile get(PeerRef peer) {
    Profile member = shown.get(peer.name());
    return member != null && member.ref().equals(peer) ? member : null;
  }

  boolean anyIn(Interval interval) {
    Key next = shown.ceilingKey(interval.from());
    return next != null && interval.contains(next);
  }

  List<PeerRef> in(Interval interval) {
    return shown.tailMap(interval.from(), true).values().stream()
        .takeWhile(member -> interval.contains(member.name()))
        .map(Profile::ref)
        .toList();
  }

  void dropMisfiled() {
    MemberReplica.dropMisfiled(shown, env);
  }

  boolean doubts(PeerRef peer) {
    return doubts.containsKey(peer.name());
  }

  /**
   * Brings one name in line with the replica and the recent removals, or else begins to doubt it.
   */
  void reconcile(Name name) {
    if (env.settings().tuning().localView() && !name.equals(env.name())) {
      // Neighbours come and go without anybody joining or leaving, so they make no events.
      shown.remove(name);
      doubts.remove(name);
      return;
    }
    Profile listed = replica.get(name);
    Profile current = shown.get(name);
    boolean kept = listed != null && current != null && listed.ref().equals(current.ref());
    // A reason alone removes nobody, so a false one goes no further.
    RecentRemovals.Entry removal = current == null || kept ? null : removals.of(current.ref());
    if (current != null && removal != null) {
      hide(current, removal.reason());
      onExplained.accept(current.ref(), removal);
      current = null;
    }
    if (listed != null && (kept || removals.of(listed.ref()) == null)) {
      show(listed, current);
      doubts.remove(name);
    } else if (listed == null && current == null) {
      doubts.remove(name);
    } else if (!doubts.containsKey(name)) {
      Deadline doubt = newDoubt();
      doubts.put(name, doubt);
      if (listed != null && hasLongFailed(listed) && detector.openProbes() < MAX_OPEN_PROBES) {
        doubt.restart();
        detector.suspect(listed.ref(), Long.MAX_VALUE);
      }
    }
  }

  /**
   * By now no source lists it out of date, so it is most likely back, and waiting gains nothing.
   */
  private boolean hasLongFailed(Profile member) {
    RecentRemovals.Entry removal = removals.of(member.ref());
    return removal != null
        && removal.reason() == RemovalReason.FAILED
        && env.since(removal.at()) > 2 * GRACE;
  }

  @EntryFactory
  private Deadline newDoubt() {
    var deadline = Deadline.adaptive(env, ASK_AGAIN);
    deadline.set(GRACE);
    return deadline;
  }

  private void show(Profile member, @Nullable Profile current) {
    if (current != null && current.ref().equals(member.ref())) {
      if (!current.equals(member)) {
        shown.put(member.name(), member);
        env.host().publish(new Change.Updated(member));
      }
      return;
    }
    if (current != null) {
      // Another process has the name now, so the one that users knew is gone without a word.
      removals.add(current.ref(), RemovalReason.FAILED, current, RecentRemovals.Origin.SOURCE);
      hide(current, RemovalReason.FAILED);
    }
    shown.put(member.name(), member);
    env.host().publish(new Change.Joined(member));
    onShown.accept(member.ref());
  }

  private void hide(Profile member, RemovalReason reason) {
    shown.remove(member.name());
    env.host().publish(new Change.Departed(member, reason));
    onHidden.accept(member.ref());
  }

  /** Whether both tables are the same and rightly filed, as they are at rest. One walk shows it. */
  boolean mirrorsReplica() {
    if (env.settings().tuning().localView() || replica.all().size() != shown.size()) {
      return false;
    }
    var listed = replica.entries().iterator();
    for (var seen : shown.entrySet()) {
      var entry = listed.next();
      if (!seen.getValue().equals(entry.getValue())
          || !seen.getKey().equals(entry.getKey())
          || !entry.getKey().equals(entry.getValue().name())) {
        return false;
      }
    }
    return true;
  }

  /** Finds what no change has pointed to, which only corruption can cause. */
  void reconcileAll() {
    var names = new ArrayList<Name>();
    for (Profile member : shown.values()) {
      if (!member.equals(replica.get(member.name())) || env.settings().tuning().localView()) {
        names.add(member.name());
      }
    }
    for (Profile member : replica.all()) {
      if (!shown.containsKey(member.name())) {
        names.add(member.name());
      }
    }
    names.forEach(this::reconcile);
  }

  @Override
  public void tick() {
    if (doubts.isEmpty() || !pulse.wakeWhenDue().restartIfDue()) {
      return;
    }
    for (var doubt : List.copyOf(doubts.entrySet())) {
      Name name = doubt.getKey();
      if (doubt.getValue().isDue() && detector.openProbes() < MAX_OPEN_PROBES) {
        doubt.getValue().restart();
        reconcile(name);
        if (doubts.containsKey(name)) {
          Stream.of(shown.get(name), replica.get(name))
              .filter(Objects::nonNull)
              .forEach(member -> detector.suspect(member.ref(), Long.MAX_VALUE));
        }
      }
    }
  }
}
