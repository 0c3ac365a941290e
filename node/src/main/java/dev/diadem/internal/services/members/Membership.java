package dev.diadem.internal.services.members;

import static java.util.Objects.requireNonNull;

import dev.diadem.internal.discovery.Contacts;
import dev.diadem.internal.identity.Interval;
import dev.diadem.internal.identity.Name;
import dev.diadem.internal.identity.PeerRef;
import dev.diadem.internal.identity.Profile;
import dev.diadem.internal.kernel.Deadline;
import dev.diadem.internal.kernel.Env;
import dev.diadem.internal.kernel.Layer;
import dev.diadem.internal.kernel.NotState;
import dev.diadem.internal.kernel.RemovalReason;
import dev.diadem.internal.overlay.DigestSource;
import dev.diadem.internal.overlay.Evidence;
import dev.diadem.internal.overlay.NeighborTable;
import dev.diadem.internal.overlay.Overlay;
import dev.diadem.internal.overlay.OverlayComponent;
import dev.diadem.internal.routing.SpanSubscriptions;
import dev.diadem.internal.services.members.RecentRemovals.Origin;
import dev.diadem.proto.MemberSubscribe;
import dev.diadem.proto.MemberUpdate;
import dev.diadem.proto.Probe;
import dev.diadem.proto.Removal;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;

/**
 * Who is in the cluster: joins the replica, the two sides of its replication, and the list that
 * users see.
 */
public final class Membership extends OverlayComponent implements Layer {
  /** A member that departed recently, as users last saw it. */
  public record Removed(Profile member, RemovalReason reason) {}

  /** Told of the changes that users see. With the local view there are none but this peer's own. */
  public interface Listener {
    void onJoined(PeerRef member);

    void onDeparted(PeerRef member);

    /** A member that was taken for dead has answered. */
    void onReturned(PeerRef member);
  }

  @NotState(NotState.Reason.CONFIGURATION)
  private final List<Listener> listeners = new ArrayList<>();

  private final MemberReplica replica;
  private final RecentRemovals removals;
  private final SourceClocks clocks;
  private final MemberList memberList;
  private final SpanSubscriptions<MemberPublisher.Backlog> subscriptions;
  private final MemberPublisher publisher;
  private final MemberSubscriber subscriber;
  private final Contacts contacts;
  private final LeaveGossip gossip;
  private final Deadline nextRescue;

  public Membership(Overlay overlay, Contacts contacts) {
    super(overlay);
    this.contacts = contacts;
    this.replica = new MemberReplica(env, this::changed);
    this.removals = new RecentRemovals(env);
    this.clocks = new SourceClocks(env);
    this.memberList =
        new MemberList(
            overlay,
            replica,
            removals,
            this::passOn,
            peer -> listeners.forEach(listener -> listener.onJoined(peer)),
            peer -> listeners.forEach(listener -> listener.onDeparted(peer)));
    this.subscriber = new MemberSubscriber(overlay, replica, removals);
    this.subscriptions = new SpanSubscriptions<>(overlay, subscriber, MemberPublisher.Backlog::new);
    this.publisher = new MemberPublisher(overlay, subscriptions, replica, removals);
    this.gossip = new LeaveGossip(overlay);
    this.nextRescue = Deadline.adaptive(env, Env.SECOND);
  }

  @Override
  public void onTableChanged(NeighborTable before, NeighborTable after) {
    // A former neighbour would be sent every change until its lease ended.
    before.all().stream()
        .filter(peer -> !after.contains(peer))
        .forEach(subscriptions.subscribers()::remove);
  }

  @Override
  public void onLeaving(PeerRef peer, Overlay.LeaveSource source) {
    boolean sourceKnows = source == Overlay.LeaveSource.SERVICE || overlay.table().contains(peer);
    depart(peer, RemovalReason.LEFT, sourceKnows ? Origin.SOURCE : Origin.ELSEWHERE);
  }

  @Override
  public void onNeighborLost(PeerRef peer, RemovalReason reason) {
    depart(peer, reason, Origin.SOURCE);
    if (isListed(peer)) {
      replica.remove(peer.name());
    }
  }

  @Override
  public void onFailed(PeerRef peer) {
    if (memberList.doubts(peer) && memberList.get(peer) != null) {
      depart(peer, RemovalReason.FAILED, Origin.SOURCE);
    }
  }

  public void listen(Listener listener) {
    listeners.add(listener);
  }

  public void onIdle(PeerRef remote) {
    publisher.onIdle(remote);
  }

  public DigestSource digests() {
    return subscriptions;
  }

  /** The live members in name order, this peer included. */
  public Collection<Profile> alive() {
    return memberList.all();
  }

  /** The latest departure of each name that is not in use. */
  public Collection<Removed> departed() {
    var latest = new TreeMap<Name, Removed>();
    for (RecentRemovals.Entry entry : removals.all()) {
      Profile member = entry.member();
      if (member != null) {
        latest.put(member.name(), new Removed(member, entry.reason()));
      }
    }
    alive().forEach(member -> latest.remove(member.name()));
    return latest.values();
  }

  /** What is known of a peer, which is only its reference until its entry arrives. */
  public Profile describe(PeerRef peer) {
    return isListed(peer)
        ? requireNonNull(replica.get(peer.name()))
        : new Profile(peer, 0, Map.of());
  }

  /** Whether users see a member there. They do until its end is confirmed. */
  public boolean anyIn(Interval interval) {
    return memberList.anyIn(interval);
  }

  /** The members that users see there. */
  public List<PeerRef> in(Interval interval) {
    return memberList.in(interval);
  }

  /** Whether users see this run of a peer as a member. */
  public boolean isShown(PeerRef peer) {
    return memberList.get(peer) != null;
  }

  /** Whether this run of a peer has left or failed lately, as far as we have heard. */
  public boolean hasDeparted(PeerRef peer) {
    return removals.of(peer) != null;
  }

  /** Our own entry has changed. */
  public void refreshSelf() {
    replica.put(env.profile());
  }

  /** Whether the peer is reachable through the overlay, as far as the copied list shows. */
  public boolean isListed(PeerRef peer) {
    Profile member = replica.get(peer.name());
    return member != null && member.ref().equals(peer);
  }

  private void changed(Name name) {
    publisher.changed(name);
    memberList.reconcile(name);
  }

  public void onSubscribe(PeerRef from, MemberSubscribe subscribe) {
    subscribe.getRemovalsList().forEach(told -> hear(from, told));
    publisher.subscribe(from, subscribe);
  }

  /** Its sender may be a source by the time that its link delivers. */
  public void onProbe(PeerRef from, Probe probe) {
    if (!env.settings().tuning().localView()) {
      clocks.read(from, probe.getToken().getStamp());
    }
  }

  /** A failure that is told late may have been undone since, so it explains no removal. */
  public void onUpdate(PeerRef from, MemberUpdate update) {
    for (Removal told : update.getRemovalsList()) {
      if (told.getLeft() || !clocks.isLate(from, update.getSentAt())) {
        hear(from, told);
      }
    }
    if (overlay.table().contains(from)) {
      subscriber.apply(subscriptions.spanOf(from), update);
    }
  }

  /**
   * A failure may be undone, so only its source is believed. A leave is final, whoever tells of it.
   */
  private void hear(PeerRef from, Removal told) {
    PeerRef peer = PeerRef.of(told.getRef());
    boolean fromSource = from.equals(overlay.table().toward(peer.name()));
    if (!peer.equals(from) && (fromSource || told.getLeft())) {
      depart(
          peer,
          told.getLeft() ? RemovalReason.LEFT : RemovalReason.FAILED,
          fromSource ? Origin.SOURCE : Origin.ELSEWHERE);
    }
  }

  private void depart(PeerRef peer, RemovalReason reason, Origin origin) {
    if (!peer.equals(env.self()) && removals.add(peer, reason, memberList.get(peer), origin)) {
      memberList.reconcile(peer.name());
      if (reason == RemovalReason.LEFT) {
        contacts.forget(peer);
      }
    }
  }

  /** A reason travels on only with the removal that it explains. */
  private void passOn(PeerRef peer, RecentRemovals.Entry removal) {
    publisher.departed(peer, removal.reason());
    if (removal.origin() == Origin.ELSEWHERE && removal.reason() == RemovalReason.LEFT) {
      gossip.spread(peer);
    }
  }

  /** An answer outranks all hearsay. A live member that no source lists may be cut off from us. */
  @Override
  public void onAnswered(PeerRef peer) {
    if (overlay.isLeaving(peer)) {
      return;
    }
    if (removals.revoke(peer)) {
      listeners.forEach(listener -> listener.onReturned(peer));
      memberList.reconcile(peer.name());
    } else if (memberList.doubts(peer) && !isListed(peer) && nextRescue.restartIfDue()) {
      contacts.merge(peer, Evidence.FIRST_HAND);
    }
  }

  /** Without neighbours a leaver's list would drain, and its users be told that all had failed. */
  @Override
  public void housekeep() {
    if (!env.leaveAnnounced()) {
      boolean sound = memberList.mirrorsReplica();
      if (!sound) {
        replica.dropMisfiled();
        memberList.dropMisfiled();
      }
      removals.revoke(env.self());
      removals.expire(peer -> isListed(peer) && memberList.get(peer) != null);
      clocks.expire();
      refreshSelf();
      subscriptions.housekeep();
      publisher.housekeep();
      if (!sound) {
        memberList.reconcileAll();
      }
    }
  }

  @Override
  public void tick() {
    if (!env.leaveAnnounced()) {
      subscriptions.tick();
      memberList.tick();
    }
  }

  @Override
  public void flush() {
    publisher.flush();
    gossip.flush();
  }
}
