package dev.diadem.internal.link.sdl;

import com.google.protobuf.ByteString;
import dev.diadem.proto.SdlPacket;

/** A message with its alternating bit. The empty message is the paper's SYNCHRO. */
record Packet(ByteString message, boolean bit) {
  static Packet of(SdlPacket wire) {
    return new Packet(wire.getChunk(), wire.getBit());
  }

  SdlPacket.Builder wire() {
    return SdlPacket.newBuilder().setChunk(message).setBit(bit);
  }
}
