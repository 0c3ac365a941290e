package dev.diadem.simulator;

import com.google.protobuf.InvalidProtocolBufferException;
import dev.diadem.internal.wire.Envelope;
import dev.diadem.proto.Chunk;
import dev.diadem.proto.Datagram;
import dev.diadem.proto.Frame;
import dev.diadem.proto.Message;
import dev.diadem.proto.Piece;
import java.util.ArrayList;
import java.util.List;

/** Decodes the datagrams that a test has tapped. */
public final class Traffic {
  private static final Envelope ENVELOPE = new Envelope(Simulation.CLUSTER);

  private Traffic() {}

  public static List<Frame> framesOf(byte[] datagram) {
    try {
      return Datagram.parseFrom(ENVELOPE.open(datagram, (kind, why) -> {})).getFramesList();
    } catch (InvalidProtocolBufferException e) {
      throw new IllegalStateException(e);
    }
  }

  /** The whole messages that a datagram of the window link carries. */
  public static List<Message> messagesIn(byte[] datagram) {
    var messages = new ArrayList<Message>();
    try {
      for (Frame frame : framesOf(datagram)) {
        for (Piece piece : Chunk.parseFrom(frame.getWindowData().getChunk()).getPiecesList()) {
          if (piece.getOffset() == 0 && !piece.getMore()) {
            messages.add(Message.parseFrom(piece.getData()));
          }
        }
      }
    } catch (InvalidProtocolBufferException e) {
      throw new IllegalStateException(e);
    }
    return messages;
  }
}
