package dev.diadem.internal.core;

import com.google.protobuf.ByteString;
import dev.diadem.internal.departure.Leave;
import dev.diadem.internal.departure.LeavePhase;
import dev.diadem.internal.discovery.KnownMembers;
import dev.diadem.internal.failure.MonitoredPeers;
import dev.diadem.internal.identity.Key;
import dev.diadem.internal.identity.Name;
import dev.diadem.internal.identity.PeerRef;
import dev.diadem.internal.identity.Profile;
import dev.diadem.internal.kernel.LeaveStatus;
import dev.diadem.internal.kernel.Reply;
import dev.diadem.internal.overlay.DepartureRules;
import dev.diadem.internal.path.KnownPeers;
import dev.diadem.internal.routing.FanOutResult;
import dev.diadem.internal.services.messaging.Following;
import dev.diadem.internal.services.messaging.Messaging;
import java.util.ArrayList;
import java.util.List;

/** Answers the layers that are built first and need a later one. They declare the interfaces. */
record Upcalls(Core core)
    implements LeaveStatus,
        KnownPeers,
        MonitoredPeers,
        DepartureRules,
        KnownMembers,
        Leave.PendingWork,
        Messaging.Hashing {
  private static final int MEMBERS_AS_RELAYS = 32;

  @Override
  public boolean leaving() {
    return core.leave.phase() != LeavePhase.STAYING;
  }

  @Override
  public boolean announced() {
    return core.leave.phase().hasReached(LeavePhase.SHEDDING_EDGES);
  }

  @Override
  public List<PeerRef> neighbors() {
    return core.overlay.neighbors();
  }

  @Override
  public List<PeerRef> nearest() {
    return core.overlay.table().nearest();
  }

  @Override
  public List<PeerRef> sharedWith(PeerRef neighbor) {
    return core.overlay.sharedWith(neighbor);
  }

  @Override
  public List<PeerRef> possibleRelays() {
    var relays = new ArrayList<>(core.overlay.neighbors());
    relays.addAll(core.discovery.contacts().spares());
    var members = core.members.alive().iterator();
    for (int i = 0; i < MEMBERS_AS_RELAYS && members.hasNext(); i++) {
      relays.add(members.next().ref());
    }
    relays.removeIf(peer -> core.members.hasDeparted(peer) || isLeaving(peer));
    return relays;
  }

  @Override
  public long leaderId() {
    Profile leader = core.election.elected();
    return leader == null ? 0 : leader.ref().id();
  }

  @Override
  public boolean isLeaving(PeerRef peer) {
    return core.leavingPeers.contains(peer);
  }

  @Override
  public boolean acceptsReferences() {
    return !core.leave.phase().hasReached(LeavePhase.DROPPING_LAST_EDGES);
  }

  @Override
  public void shedCandidates() {
    core.leave.protocol().forward();
  }

  @Override
  public List<PeerRef> keptEdges() {
    return core.leave.protocol().kept();
  }

  @Override
  public boolean isListed(PeerRef peer) {
    return core.members.isListed(peer);
  }

  @Override
  public boolean hasQueuedCalls() {
    return core.messaging.broadcasts.anyWaiting();
  }

  @Override
  public boolean isBusy() {
    return core.router.isBusy() || core.messaging.inbox.owesConfirmation();
  }

  @Override
  public void findHolder(String prefix, Key key, Reply<Name> reply) {
    core.hashRouter.findName(prefix, key, reply);
  }

  @Override
  public FanOutResult visitSurvey(Name sender, ByteString payload) {
    return core.directory.visit(sender, payload);
  }

  Following.Stance stanceOn(PeerRef counter, Following.Purpose purpose, long sentAt) {
    return core.election.stanceOn(counter, purpose, sentAt);
  }
}
