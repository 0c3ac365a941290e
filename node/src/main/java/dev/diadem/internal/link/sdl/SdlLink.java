package dev.diadem.internal.link.sdl;

import com.google.protobuf.ByteString;
import dev.diadem.internal.kernel.Env;
import dev.diadem.internal.link.Link;
import dev.diadem.internal.link.LinkProtocol;
import dev.diadem.internal.link.Outcome;
import dev.diadem.internal.link.StopAndWaitLink;
import dev.diadem.internal.wire.Wire;
import dev.diadem.proto.Frame;
import java.util.List;

/** Runs SDL's sender and receiver on a port. Each chunk is one of the paper's messages. */
public final class SdlLink extends StopAndWaitLink {
  private static final int PACKET_OVERHEAD = 12;

  /** The acknowledgement repeats the chunk, behind a header that may be the longest there is. */
  private static final int CHUNK_ROOM = Wire.SMALLEST_FRAME_ROOM - PACKET_OVERHEAD;

  private SdlSender sender;
  private SdlReceiver receiver;

  private SdlLink(Env env, Link.Port port, int capacity) {
    super(env, port, capacity);
    this.sender = SdlSender.idle(capacity, false);
    this.receiver = new SdlReceiver(capacity, false, List.of());
  }

  public static LinkProtocol protocol(int capacity) {
    return new LinkProtocol(
        List.of(Frame.KindCase.SDL_PACKET, Frame.KindCase.SDL_ACK),
        (env, port) -> new SdlLink(env, port, capacity));
  }

  @Override
  public void receive(Frame frame) {
    if (frame.hasSdlAck()) {
      throttle.replied();
      sender = sender.acknowledged(Packet.of(frame.getSdlAck()));
      return;
    }
    SdlReceiver.Step step = receiver.receive(Packet.of(frame.getSdlPacket()));
    receiver = step.next();
    if (step.delivered() != null) {
      port.deliver(step.delivered());
    }
    port.emitAlone(Frame.newBuilder().setSdlAck(frame.getSdlPacket()));
  }

  @Override
  public void advance() {
    if (sender.message().size() > CHUNK_ROOM) {
      // It is corrupt, and its acknowledgement would fit no datagram.
      giveUpCorruptChunk();
      sender = SdlSender.idle(sender.capacity(), sender.bit());
    }
    if (sender.phase() == SdlSender.Phase.IDLE) {
      inFlight.complete(Outcome.ACKNOWLEDGED);

      ByteString chunk = inFlight.load(Math.min(CHUNK_ROOM, port.frameRoom() - PACKET_OVERHEAD));
      if (chunk == null) {
        return;
      }
      sender = sender.send(chunk);
    }
    for (int copies = throttle.take(); copies > 0; copies--) {
      port.emitAlone(Frame.newBuilder().setSdlPacket(sender.packet().wire()));
    }
  }

  @Override
  public boolean busy() {
    return inFlight.loaded() || sender.phase() != SdlSender.Phase.IDLE;
  }
}
