package dev.diadem.simulator;

import dev.diadem.internal.identity.PeerRef;
import dev.diadem.internal.scramble.ArbitraryState;
import dev.diadem.internal.wire.Envelope;
import dev.diadem.internal.wire.Wire;
import dev.diadem.proto.Datagram;
import dev.diadem.proto.Frame;

/** Datagrams that nobody sent, as an arbitrary state has them in its channels. */
public final class Ghosts {
  private Ghosts() {}

  /** The body of one for the process with this wire layer. */
  public static byte[] datagram(Wire wire, ArbitraryState arbitrary) {
    Frame frame = arbitrary.frame();
    Datagram.Builder ghost = wire.header(0);
    ghost.setRecipient(
        arbitrary.oneIn(8) ? arbitrary.anyLong() : PeerRef.of(ghost.getSender()).id());
    ghost.setSender(arbitrary.ref().wire()).addFrames(frame).setLeaving(arbitrary.oneIn(8));
    byte[] body = ghost.build().toByteArray();
    return body.length <= Envelope.MAX_BODY_BYTES ? body : new byte[0];
  }
}
