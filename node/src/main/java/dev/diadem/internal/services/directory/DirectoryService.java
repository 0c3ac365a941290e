package dev.diadem.internal.services.directory;

import com.google.protobuf.ByteString;
import com.google.protobuf.InvalidProtocolBufferException;
import dev.diadem.internal.failure.Absence;
import dev.diadem.internal.identity.BadValue;
import dev.diadem.internal.identity.Key;
import dev.diadem.internal.identity.Name;
import dev.diadem.internal.identity.PeerRef;
import dev.diadem.internal.kernel.Layer;
import dev.diadem.internal.kernel.NotState;
import dev.diadem.internal.kernel.Reply;
import dev.diadem.internal.overlay.Overlay;
import dev.diadem.internal.overlay.OverlayComponent;
import dev.diadem.internal.ownership.Ownership;
import dev.diadem.internal.routing.FanOutResult;
import dev.diadem.internal.routing.Router;
import dev.diadem.internal.services.hashing.HashRouter;
import dev.diadem.internal.services.hashing.Region;
import dev.diadem.internal.services.hashing.Roster;
import dev.diadem.internal.services.leader.Election;
import dev.diadem.internal.services.members.Membership;
import dev.diadem.internal.services.messaging.Messaging;
import dev.diadem.proto.DirectoryCheck;
import dev.diadem.proto.DirectoryCheckAck;
import dev.diadem.proto.DirectoryMessage;
import dev.diadem.proto.Frame;
import dev.diadem.proto.LeaveNotice;
import dev.diadem.proto.Message;
import dev.diadem.proto.PrefixSurvey;
import dev.diadem.proto.PrefixVisit;
import java.util.List;

/** Who offers a key. Joins the publisher's, the asker's and the holder's part of the directory. */
public final class DirectoryService extends OverlayComponent implements Layer, Membership.Listener {
  @NotState(NotState.Reason.INPUT)
  private final OwnEntries own = new OwnEntries();

  private final Router router;
  private final Mailbox mailbox;
  private final Standpoints standpoints;
  private final KnownHolders holders;
  private final HolderCalls calls;
  private final Publisher publisher;
  private final Renewals renewals;
  private final Returns returns;
  private final Merges merges;
  private final Finder finder;
  private final Watchers watchers;
  private final Shards shards;
  private final Claims claims;
  private final Pulls pulls;
  private final ReplicaExpiry expiry;
  private final HolderService holder;
  private boolean toldOfLeave;

  public DirectoryService(
      Overlay overlay,
      Router router,
      HashRouter hashRouter,
      Ownership ownership,
      Membership members,
      Messaging messaging,
      Election election) {
    super(overlay);
    this.router = router;
    this.mailbox = new Mailbox(env, links);
    this.standpoints = new Standpoints(env, members, election);
    this.watchers = new Watchers(env, mailbox);
    this.shards = new Shards(env, watchers);
    this.claims = new Claims(overlay, shards, standpoints, ownership, messaging, hashRouter);
    this.pulls = new Pulls(overlay, shards, standpoints, mailbox, members, messaging);
    this.expiry = new ReplicaExpiry(overlay, shards, members, messaging);
    this.holder =
        new HolderService(overlay, shards, claims, watchers, mailbox, hashRouter, members);
    this.holders = new KnownHolders(overlay, members, hashRouter);
    this.calls = new HolderCalls(overlay, mailbox, holders, standpoints, messaging, ownership, own);
    this.publisher = new Publisher(overlay, calls, mailbox, standpoints, own);
    this.renewals = new Renewals(overlay, holders, standpoints, own, holder::onCheck);
    this.returns = new Returns(overlay, messaging, mailbox, own);
    this.merges = new Merges(overlay, standpoints, ownership, messaging, mailbox);
    this.finder = new Finder(overlay, calls, holders);
    members.listen(this);
  }

  public void publish(Key key, ByteString value, Reply<Key> reply) {
    publisher.publish(HashedKey.of(key), value, OwnEntries.NEVER, reply);
  }

  /** Likewise with a time to live. */
  public void publish(Key key, ByteString value, long nanos, Reply<Key> reply) {
    publisher.publish(HashedKey.of(key), value, env.now() + nanos, reply);
  }

  public void withdraw(Key key, Reply<Key> reply) {
    publisher.withdraw(HashedKey.of(key), reply);
  }

  public void find(Key key, Reply<Found> reply) {
    finder.find(HashedKey.of(key), List.of(""), reply);
  }

  public void findNearest(Key key, Reply<Found> reply) {
    finder.find(
        HashedKey.of(key), Prefixes.of(env.name()), reply.from(all -> all.nearestTo(env.name())));
  }

  /** The host is told the answer, and then each change of it. */
  public void watch(Key key) {
    finder.watch(key);
  }

  public void unwatch(Key key) {
    finder.unwatch(key);
  }

  public int ownEntries() {
    return own.size();
  }

  public int heldEntries() {
    return shards.entries();
  }

  public void onMessage(PeerRef from, DirectoryMessage message) {
    mailbox.add(from, message);
  }

  private void dispatch(PeerRef from, DirectoryMessage message) {
    switch (message.getKindCase()) {
      case REQUEST -> holder.onRequest(from, message.getRequest());
      case REPLY -> calls.onReply(from, message.getReply());
      case PULL -> {
        var unused = claims.hear(message.getPull().getPrefix(), message.getPull().getStandpoint());
        publisher.onPull(from, message.getPull());
      }
      case PAGE -> pulls.onPage(from, message.getPage());
      case CHANGED -> finder.onChanged(Key.of(message.getChanged()));
      case REGAINED -> onRegained();
      case IN_USE -> {
        if (merges.onInUse(from, message.getInUse())) {
          onRegained();
        }
      }
      case KIND_NOT_SET -> {}
    }
  }

  private void onRegained() {
    startAfresh();
    returns.onRegained();
  }

  public void onCheck(PeerRef from, DirectoryCheck check) {
    wire.send(from, Frame.newBuilder().setDirectoryCheckAck(holder.onCheck(from, check)));
  }

  public void onCheckAck(PeerRef from, DirectoryCheckAck ack) {
    renewals.onAck(from, ack);
  }

  /** This peer's part of a survey. */
  public FanOutResult visit(Name sender, ByteString payload) {
    try {
      PrefixSurvey survey = PrefixSurvey.parseFrom(payload);
      return switch (survey.getStep()) {
        case SEARCH -> Roster.visit(env);
        case FENCE -> {
          merges.onFence(survey.getStandpoint());
          yield claims.onFence(sender, survey);
        }
        case COLLECT -> collect(new Region(sender.bits(), survey.getMask()));
        case RETURN -> onReturn(survey.getPrefix(), PeerRef.of(survey.getPublisher()));
        case MERGE -> {
          shards.forEach((prefix, shard) -> claims.takeDoubt(shard, survey.getStandpoint()));
          yield FanOutResult.DONE;
        }
        case UNRECOGNIZED -> FanOutResult.NOT_DONE;
      };
    } catch (InvalidProtocolBufferException | BadValue corrupt) {
      return FanOutResult.NOT_DONE;
    }
  }

  private FanOutResult onReturn(String prefix, PeerRef publisher) {
    Shard shard = shards.get(prefix);
    if (shard != null) {
      admit(prefix, shard, publisher);
    }
    return FanOutResult.DONE;
  }

  /** It takes a part of the region, and may have entries in the rest. */
  private void admit(String prefix, Shard shard, PeerRef member) {
    if (shard.phase != Shard.Phase.UNCLAIMED && member.name().toString().startsWith(prefix)) {
      shards.narrow(shard, Region.split(env.name(), member.name()));
      shard.owePull(member);
      env.wakeIn(0);
    }
  }

  private FanOutResult collect(Region region) {
    var visit = PrefixVisit.newBuilder().setCurrent(true).setPublisher(env.self().wire());
    return publisher.hasEntriesIn(region)
        ? FanOutResult.reply(env.name(), visit.build().toByteString())
        : FanOutResult.DONE;
  }

  /** Others may have gone on without this peer, or this peer without them. */
  public void startAfresh() {
    shards.forEach((prefix, shard) -> claims.postpone(shard));
    renewals.beginRound();
  }

  @Override
  public void onAbsence(Absence absence) {
    startAfresh();
    returns.begin();
  }

  @Override
  public void onReturned(PeerRef member) {
    standpoints.onReturned(member);
    renewals.beginRound();
  }

  /** It may come from another cluster, with entries of its own. */
  @Override
  public void onJoined(PeerRef member) {
    shards.forEach((prefix, shard) -> admit(prefix, shard, member));
  }

  @Override
  public void onDeparted(PeerRef member) {
    expiry.drop(member);
    finder.onFailed(member);
  }

  @Override
  public void housekeep() {
    toldOfLeave &= env.leaveAnnounced();
    holders.expire();
    standpoints.expire();
    returns.expire();
    publisher.housekeep();
    finder.housekeep();
    watchers.expire();
    shards.housekeep();
    claims.housekeep();
    expiry.housekeep();
  }

  @Override
  public void tick() {
    calls.tick();
    publisher.tick();
    renewals.tick();
    returns.tick();
    merges.tick();
    finder.tick();
  }

  @Override
  public void flush() {
    if (standpoints.followLeader()) {
      startAfresh();
      returns.onNewLeader();
    }
    if (!mailbox.isEmpty()) {
      mailbox.drain(this::dispatch);
    }
    merges.flush();
    claims.flush();
    pulls.flush();
    if (env.leaveAnnounced() && !toldOfLeave && own.size() > 0) {
      tellHoldersOfLeave();
    }
  }

  /** Without a member list they would keep our entries until those are overdue. */
  private void tellHoldersOfLeave() {
    toldOfLeave = true;
    for (PeerRef peer : holders.remembered()) {
      if (!peer.equals(env.self())) {
        links.send(peer, Message.newBuilder().setLeaveNotice(LeaveNotice.getDefaultInstance()));
        router.linger();
      }
    }
  }
}
