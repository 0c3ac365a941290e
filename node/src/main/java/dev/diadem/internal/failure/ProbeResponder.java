package dev.diadem.internal.failure;

import dev.diadem.internal.identity.PeerRef;
import dev.diadem.internal.kernel.Env;
import dev.diadem.internal.wire.Wire;
import dev.diadem.proto.Datagram;
import dev.diadem.proto.Frame;
import dev.diadem.proto.IndirectProbe;
import dev.diadem.proto.Probe;
import dev.diadem.proto.ProbeAck;
import java.util.function.LongSupplier;

/** Answers probes, passes on those of others, and tells senders when they have the wrong peer. */
public final class ProbeResponder {
  private final Env env;
  private final Wire wire;

  private final LongSupplier leader;

  ProbeResponder(Env env, Wire wire, LongSupplier leader) {
    this.leader = leader;
    this.env = env;
    this.wire = wire;
    wire.on(Frame.KindCase.PROBE, (from, frame) -> answer(from, frame.getProbe()));
    wire.observe(
        new Wire.Observer() {
          @Override
          public void misdirected(PeerRef from, Datagram datagram) {
            disown(from, datagram);
          }
        });
  }

  private void answer(PeerRef from, Probe probe) {
    wire.send(
        from,
        Frame.newBuilder()
            .setProbeAck(
                ProbeAck.newBuilder()
                    .setToken(probe.getToken())
                    .setLeader(probe.getGreeting() ? leader.getAsLong() : 0)));
  }

  private void disown(PeerRef from, Datagram datagram) {
    if (datagram.getFramesList().stream().allMatch(Frame::hasProbeAck)) {
      return;
    }
    var answer = ProbeAck.newBuilder().setAskedFor(datagram.getRecipient());
    for (Frame frame : datagram.getFramesList()) {
      if (frame.hasProbe()) {
        answer.setToken(frame.getProbe().getToken());
      }
    }
    wire.send(from, Frame.newBuilder().setProbeAck(answer));
  }

  /** Plays the target's part or the helper's in somebody else's detour. */
  void assist(PeerRef from, IndirectProbe detour) {
    PeerRef asker = PeerRef.of(detour.getAsker());
    PeerRef target = PeerRef.of(detour.getTarget());
    if (target.equals(env.self())) {
      if (!detour.getAnswered()) {
        wire.send(from, Frame.newBuilder().setIndirectProbe(detour.toBuilder().setAnswered(true)));
      }
    } else if (from.equals(detour.getAnswered() ? target : asker)) {
      wire.send(detour.getAnswered() ? asker : target, Frame.newBuilder().setIndirectProbe(detour));
    }
  }
}
