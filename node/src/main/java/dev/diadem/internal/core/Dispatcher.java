package dev.diadem.internal.core;

import dev.diadem.internal.identity.PeerRef;
import dev.diadem.internal.link.Links;
import dev.diadem.internal.wire.Admission;
import dev.diadem.internal.wire.Received;
import dev.diadem.internal.wire.Wire;
import dev.diadem.proto.Frame;
import dev.diadem.proto.Message;

/**
 * Which layer takes which frame and which message. The switches have no default, so Error Prone
 * refuses a kind that has no row. A kind from a later release arrives as {@code KIND_NOT_SET}.
 */
record Dispatcher(Core core) implements Wire.Receiver, Links.Receiver {
  @Override
  public void onFrame(PeerRef from, Frame frame) {
    switch (frame.getKindCase()) {
      case WINDOW_OPEN, WINDOW_CHALLENGE, WINDOW_DATA, WINDOW_ACK, WINDOW_REJECT ->
          core.links.onFrame(from, frame);
      case SDL_PACKET, SDL_ACK, ARQ_PACKET, ARQ_ACK -> core.links.onFrame(from, frame);
      case PROBE -> {
        core.detector.responder().onProbe(from, frame.getProbe());
        core.members.onProbe(from, frame.getProbe());
      }
      case PROBE_ACK -> core.detector.onProbeAck(from, frame.getProbeAck());
      case INDIRECT_PROBE -> core.detector.onIndirectProbe(from, frame.getIndirectProbe());
      case SUSPICION -> core.detector.onSuspicion(frame.getSuspicion());
      case DELEGATE_ACK -> core.overlay.delegations().onAck(from, frame.getDelegateAck());
      case DIGEST_CHECK -> core.antiEntropy.onCheck(from, frame.getDigestCheck());
      case DIGEST_RESULT -> core.antiEntropy.onResult(from, frame.getDigestResult());
      case LEASE -> core.discovery.leases().onLease(from, frame.getLease());
      case NAME_CHALLENGE ->
          core.discovery.nameConflicts().onChallenge(from, frame.getNameChallenge());
      case DIRECTORY_CHECK -> core.directory.onCheck(from, frame.getDirectoryCheck());
      case DIRECTORY_CHECK_ACK -> core.directory.onCheckAck(from, frame.getDirectoryCheckAck());
      case STATE_REQUEST -> core.algorithms.onStateRequest(from, frame.getStateRequest());
      case STATE_REPLY -> core.algorithms.onStateReply(from, frame.getStateReply());
      case SCHEDULED_PIECE -> core.algorithms.onPiece(from, frame.getScheduledPiece());
      // The path layer has seen its own frames before they get here.
      case PATH_PROBE, PATH_ACK, FORWARD, RELAYED, FRAGMENT, RELAY_QUERY, RELAY_REFERRAL -> {}
      // A heartbeat counts in onDatagram, and only a bootstrap service takes a registration.
      case HEARTBEAT, REGISTER, KIND_NOT_SET -> {}
    }
  }

  @Override
  public void onMessage(PeerRef from, Message message) {
    switch (message.getKindCase()) {
      case HINT -> core.overlay.onHint(from, message.getHint());
      case DELEGATE -> core.overlay.onDelegate(from, message.getDelegate());
      case LEVEL_REPORT, WRAP_SEEK, NUMBER_OFFER, TIER_REPORT, TIER_WALK ->
          core.overlay.tower().onMessage(from, message);
      case RANGE_REQUEST -> core.ownership.onRequest(message.getRangeRequest());
      case RANGE_STEP -> core.ownership.onStep(message.getRangeStep());
      case WRAP -> core.ownership.ring().onWrap(message.getWrap());
      case WAVE -> core.edgeWatcher.onWave(from, message.getWave());
      case ORACLE_ANSWER -> core.leave.oracle().onAnswer(message.getOracleAnswer());
      case LOOKUP_REQUEST -> core.router.onRequest(message.getLookupRequest());
      case LOOKUP_REPLY -> core.router.onReply(message.getLookupReply());
      case FAN_OUT_REQUEST -> core.messaging.fanOut.onRequest(from, message.getFanOutRequest());
      case FAN_OUT_PROGRESS -> core.messaging.fanOut.onProgress(from, message.getFanOutProgress());
      case ECHO -> core.messaging.fanOut.onEcho(from, message.getEcho());
      case UNICAST -> core.messaging.receiver.onUnicast(from, message.getUnicast());
      case UNICAST_BATCH -> core.messaging.receiver.onBatch(from, message.getUnicastBatch());
      case UNICAST_ACK -> core.messaging.sender.onAck(from, message.getUnicastAck());
      case WATERMARK_QUERY -> core.messaging.watermarks.onQuery(from, message.getWatermarkQuery());
      case WATERMARK_REPLY -> core.messaging.onWatermarkReply(from, message.getWatermarkReply());
      case MEMBER_SUBSCRIBE -> core.members.onSubscribe(from, message.getMemberSubscribe());
      case MEMBER_UPDATE -> core.members.onUpdate(from, message.getMemberUpdate());
      case CANDIDATE_UPDATE -> core.election.onUpdate(from, message.getCandidateUpdate());
      case ROUND -> core.algorithms.onRound(from, message.getRound());
      case STATE_REPLY -> core.algorithms.onStateReply(from, message.getStateReply());
      case REPORT_REQUEST -> core.crawler.onRequest(from, message.getReportRequest());
      case REPORT -> core.crawler.onReport(from, message.getReport());
      case HASH_LOOKUP -> core.hashRouter.onLookup(message.getHashLookup());
      case HASH_LOOKUP_REPLY -> core.hashRouter.onReply(message.getHashLookupReply());
      case DIRECTORY -> core.directory.onMessage(from, message.getDirectory());
      // A leave counts in onDatagram, by its mark. The next two are for a bootstrap service.
      case LEAVE_NOTICE, ORACLE_QUERY, WAVE_REPLY, KIND_NOT_SET -> {}
    }
  }

  @Override
  public void onDatagram(PeerRef from, Received datagram) {
    core.links.onDatagram(from);
    core.detector.onDatagram(from);
    core.leavingPeers.onDatagram(from, datagram);
    core.leave.oracle().onDatagram(from, datagram);
  }

  @Override
  public void onMisdirected(PeerRef from, Received datagram) {
    core.detector.responder().onMisdirected(from, datagram);
  }

  @Override
  public void onSent(PeerRef to) {
    core.detector.onSent(to);
  }

  @Override
  public void onStall(PeerRef remote) {
    core.detector.probe(remote);
  }

  @Override
  public void onIdle(PeerRef remote) {
    core.members.onIdle(remote);
  }

  /** A flood of strangers must not crowd out a neighbour's heartbeat or the answer to a probe. */
  @Override
  public Admission.Trust trust(PeerRef peer) {
    Admission.Trust byLink = core.links.trust(peer);
    if (byLink == Admission.Trust.VERIFIED || core.overlay.table().contains(peer)) {
      return Admission.Trust.VERIFIED;
    }
    return core.detector.isProbing(peer)
            || (peer.isService() && core.discovery.leases().present().contains(peer))
        ? Admission.Trust.KNOWN
        : byLink;
  }
}
