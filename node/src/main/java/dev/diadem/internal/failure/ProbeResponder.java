package dev.diadem.internal.failure;

import dev.diadem.internal.identity.PeerRef;
import dev.diadem.internal.kernel.Env;
import dev.diadem.internal.path.Paths;
import dev.diadem.internal.wire.Received;
import dev.diadem.internal.wire.Wire;
import dev.diadem.proto.Frame;
import dev.diadem.proto.IndirectProbe;
import dev.diadem.proto.Probe;
import dev.diadem.proto.ProbeAck;

/** Answers probes, passes on those of others, and tells senders when they have the wrong peer. */
public final class ProbeResponder {
  private final Env env;
  private final Wire wire;
  private final Paths paths;
  private final MonitoredPeers monitored;

  ProbeResponder(Env env, Paths paths, MonitoredPeers monitored) {
    this.monitored = monitored;
    this.env = env;
    this.paths = paths;
    this.wire = paths.wire();
  }

  public void onProbe(PeerRef from, Probe probe) {
    long leader =
        probe.getGreeting() || monitored.leaderId() == env.self().id() ? monitored.leaderId() : 0;
    var ack = ProbeAck.newBuilder().setToken(probe.getToken()).setLeader(leader);
    wire.send(from, Frame.newBuilder().setProbeAck(ack));
    if (probe.getUnanswered()) {
      paths.sendThroughAnyRelay(from, Frame.newBuilder().setProbeAck(ack));
    }
  }

  public void onMisdirected(PeerRef from, Received datagram) {
    if (datagram.frames().stream().allMatch(Frame::hasProbeAck)) {
      return;
    }
    var ack = ProbeAck.newBuilder().setAskedFor(datagram.recipient());
    for (Frame frame : datagram.frames()) {
      if (frame.hasProbe()) {
        ack.setToken(frame.getProbe().getToken());
      }
    }
    wire.send(from, Frame.newBuilder().setProbeAck(ack));
  }

  /** Plays the target's part or the helper's in somebody else's indirect probe. */
  void relay(PeerRef from, IndirectProbe indirect) {
    PeerRef asker = PeerRef.of(indirect.getAsker());
    PeerRef target = PeerRef.of(indirect.getTarget());
    if (target.equals(env.self())) {
      if (!indirect.getAnswered()) {
        wire.send(
            from, Frame.newBuilder().setIndirectProbe(indirect.toBuilder().setAnswered(true)));
      }
    } else if (from.equals(indirect.getAnswered() ? target : asker)) {
      wire.send(
          indirect.getAnswered() ? asker : target, Frame.newBuilder().setIndirectProbe(indirect));
    }
  }
}
