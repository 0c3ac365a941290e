package dev.diadem.internal.services.members;

import static java.util.Objects.requireNonNull;

import dev.diadem.internal.discovery.Contacts;
import dev.diadem.internal.failure.FailureDetector;
import dev.diadem.internal.identity.Interval;
import dev.diadem.internal.identity.Name;
import dev.diadem.internal.identity.PeerRef;
import dev.diadem.internal.identity.Profile;
import dev.diadem.internal.kernel.ArbitraryState;
import dev.diadem.internal.kernel.Deadline;
import dev.diadem.internal.kernel.Env;
import dev.diadem.internal.kernel.Layer;
import dev.diadem.internal.kernel.RemovalReason;
import dev.diadem.internal.link.Links;
import dev.diadem.internal.overlay.DigestSource;
import dev.diadem.internal.overlay.NeighborTable;
import dev.diadem.internal.overlay.Overlay;
import dev.diadem.proto.MemberSubscribe;
import dev.diadem.proto.MemberUpdate;
import dev.diadem.proto.Message;
import dev.diadem.proto.Removal;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.Supplier;

/** The member list: joins the mirror, its sources and feeds, and the roster that users see. */
public final class Membership implements Layer, DigestSource {
  /** A member that departed recently, as users last saw it. */
  public record Former(Profile member, RemovalReason fate) {}

  private final Env env;
  private final Overlay overlay;
  private final Supplier<Profile> self;
  private final MemberReplica mirror;
  private final RecentRemovals departures;
  private final MemberList roster;
  private final MemberPublisher feeds;
  private final MemberSubscriber sources;
  private final Contacts contacts;
  private final LeaveGossip rumors;
  private final Deadline housekeeping;
  private final Deadline nextRescue;
  private final Deadline repairing;

  public Membership(
      Env env,
      Links links,
      FailureDetector liveness,
      Overlay overlay,
      Contacts contacts,
      Supplier<Profile> self) {
    this.contacts = contacts;
    this.env = env;
    this.overlay = overlay;
    this.self = self;
    this.mirror = new MemberReplica(env, this::changed);
    this.departures = new RecentRemovals(env);
    this.roster = new MemberList(env, liveness, mirror, departures, this::passOn);
    this.feeds = new MemberPublisher(env, links, mirror, departures);
    this.sources = new MemberSubscriber(env, links, overlay, mirror, departures);
    this.rumors = new LeaveGossip(links, overlay);
    this.housekeeping = new Deadline(env, Env.SECOND);
    this.nextRescue = Deadline.elastic(env, Env.SECOND);
    this.repairing = new Deadline(env, 2 * Env.SECOND);
    links.on(
        Message.KindCase.MEMBER_SUBSCRIBE,
        (from, message) -> onSubscribe(from, message.getMemberSubscribe()));
    links.on(
        Message.KindCase.MEMBER_UPDATE,
        (from, message) -> onUpdate(from, message.getMemberUpdate()));
    overlay.listen(
        new Overlay.Listener() {
          @Override
          public void changed(NeighborTable before, NeighborTable after) {
            before.all().stream().filter(peer -> !after.contains(peer)).forEach(feeds::cancel);
            sources.tableChanged();
          }

          @Override
          public void leaving(PeerRef peer, boolean everyoneKnows) {
            depart(peer, RemovalReason.LEFT, !everyoneKnows && !overlay.table().contains(peer));
          }

          @Override
          public void lost(PeerRef peer, RemovalReason fate, boolean wasNeighbor) {
            if (wasNeighbor) {
              depart(peer, fate, false);
              unlist(peer);
              repairing.restart();
            }
          }
        });
    liveness.listen(
        new FailureDetector.Listener() {
          @Override
          public void answered(PeerRef peer) {
            onAnswered(peer);
          }

          @Override
          public void failed(PeerRef peer) {
            feeds.cancel(peer);
            if (roster.doubts(peer) && roster.get(peer) != null) {
              depart(peer, RemovalReason.FAILED, false);
            }
          }
        });
  }

  /** The live members in name order, this peer included. */
  public Collection<Profile> alive() {
    return roster.all();
  }

  /** The latest departure of each name that is not in use. */
  public Collection<Former> departed() {
    var latest = new TreeMap<Name, Former>();
    for (RecentRemovals.Entry entry : departures.all()) {
      Profile member = entry.member();
      if (member != null) {
        latest.put(member.name(), new Former(member, entry.fate()));
      }
    }
    alive().forEach(member -> latest.remove(member.name()));
    return latest.values();
  }

  /** What is known of a peer, which is only its reference until its entry arrives. */
  public Profile describe(PeerRef peer) {
    return isListed(peer)
        ? requireNonNull(mirror.get(peer.name()))
        : new Profile(peer, 0, Map.of());
  }

  /**
   * Whether nobody can be in an interval where we have no neighbour. The roster keeps a member
   * until its end is confirmed. Without one, we can only wait until a repair has had time to
   * finish.
   */
  public boolean vacant(Interval interval) {
    return env.settings().tuning().localView()
        ? repairing.remaining() == 0
        : !roster.anyIn(interval);
  }

  /** Whether this run of a peer has left or failed lately, as far as we have heard. */
  public boolean hasDeparted(PeerRef peer) {
    return departures.of(peer) != null;
  }

  /** Our own entry has changed. */
  public void refreshSelf() {
    mirror.put(self.get());
  }

  /** Whether the peer is reachable through the overlay, as far as the copied list shows. */
  public boolean isListed(PeerRef peer) {
    Profile member = mirror.get(peer.name());
    return member != null && member.ref().equals(peer);
  }

  private void changed(Name name) {
    feeds.changed(name);
    roster.reconcile(name);
  }

  private void onSubscribe(PeerRef from, MemberSubscribe subscribe) {
    subscribe.getRemovalsList().forEach(departure -> hear(from, departure));
    feeds.subscribe(from, subscribe);
  }

  private void onUpdate(PeerRef from, MemberUpdate update) {
    update.getRemovalsList().forEach(departure -> hear(from, departure));
    sources.apply(from, update);
  }

  /**
   * A failure may be undone, so only its source is believed. A leave is final, whoever tells of it.
   */
  private void hear(PeerRef from, Removal departure) {
    PeerRef peer = PeerRef.of(departure.getRef());
    boolean fromSource = from.equals(overlay.table().toward(peer.name()));
    if (!peer.equals(from) && (fromSource || departure.getLeft())) {
      depart(peer, departure.getLeft() ? RemovalReason.LEFT : RemovalReason.FAILED, !fromSource);
    }
  }

  private void depart(PeerRef peer, RemovalReason fate, boolean stray) {
    if (!peer.equals(env.self()) && departures.add(peer, fate, roster.get(peer), stray)) {
      roster.reconcile(peer.name());
      if (fate == RemovalReason.LEFT) {
        contacts.forget(peer);
      }
    }
  }

  /** A reason travels on only with the removal that it explains. */
  private void passOn(PeerRef peer, RecentRemovals.Entry reason) {
    feeds.departed(peer, reason.fate());
    if (reason.stray() && reason.fate() == RemovalReason.LEFT) {
      rumors.spread(peer);
    }
  }

  private void unlist(PeerRef peer) {
    if (isListed(peer)) {
      mirror.remove(peer.name());
    }
  }

  /** An answer outranks all hearsay. A live member that no source lists may be cut off from us. */
  private void onAnswered(PeerRef peer) {
    if (overlay.isLeaving(peer)) {
      return;
    }
    if (departures.revoke(peer)) {
      roster.reconcile(peer.name());
    } else if (roster.doubts(peer) && !isListed(peer) && nextRescue.remaining() == 0) {
      nextRescue.restart();
      contacts.reunite(peer, true);
    }
  }

  @Override
  public void tick() {
    if (env.shedding()) {
      // Without neighbours the list would drain, and users would be told that everyone had failed.
      return;
    }
    if (housekeeping.remaining() == 0) {
      housekeeping.restart();
      departures.revoke(env.self());
      departures.expire(peer -> isListed(peer) && roster.get(peer) != null);
      refreshSelf();
      sources.housekeep();
      feeds.housekeep(overlay.table());
      roster.reconcileAll();
    }
    sources.tick();
    roster.tick();
  }

  @Override
  public void flush() {
    feeds.flush();
    rumors.flush();
  }

  @Override
  public long claim(PeerRef neighbor) {
    return mirror.digest(sources.spanOf(neighbor));
  }

  @Override
  public long expect(PeerRef asker) {
    return feeds.expect(asker);
  }

  @Override
  public void repair(PeerRef neighbor) {
    sources.repair(neighbor);
  }

  /** Each entry stays under its own name, as the map's type of key and value demands. */
  static void mangle(Map<? super Name, Profile> members, ArbitraryState chaos) {
    var profiles = new ArrayList<>(members.values());
    chaos.mangle(profiles, chaos::profile);
    members.clear();
    profiles.forEach(member -> members.put(member.name(), member));
  }

  @Override
  public void scramble(ArbitraryState chaos) {
    chaos.scramble(
        mirror, departures, roster, feeds, sources, rumors, housekeeping, nextRescue, repairing);
  }
}
