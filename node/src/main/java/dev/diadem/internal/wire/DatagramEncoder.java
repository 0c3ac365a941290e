package dev.diadem.internal.wire;

import static com.google.protobuf.CodedOutputStream.computeBoolSize;
import static com.google.protobuf.CodedOutputStream.computeByteArraySize;
import static com.google.protobuf.CodedOutputStream.computeFixed64Size;
import static com.google.protobuf.CodedOutputStream.computeMessageSize;
import static dev.diadem.proto.Datagram.FRAMES_FIELD_NUMBER;
import static dev.diadem.proto.Datagram.LEAVING_FIELD_NUMBER;
import static dev.diadem.proto.Datagram.PADDING_FIELD_NUMBER;
import static dev.diadem.proto.Datagram.RECIPIENT_FIELD_NUMBER;
import static dev.diadem.proto.Datagram.SENDER_FIELD_NUMBER;

import com.google.protobuf.CodedOutputStream;
import dev.diadem.internal.kernel.Env;
import dev.diadem.internal.kernel.NotState;
import dev.diadem.proto.Datagram;
import dev.diadem.proto.Frame;
import dev.diadem.proto.Tag;
import java.io.IOException;
import java.util.List;

/** Writes a {@link Datagram} from this peer without building one, from parts encoded before. */
final class DatagramEncoder {
  private final Env env;

  @NotState(NotState.Reason.CONFIGURATION)
  private final byte[] settings;

  DatagramEncoder(Env env, List<Tag> settings) {
    this.env = env;
    this.settings = Datagram.newBuilder().addAllSettings(settings).build().toByteArray();
  }

  /** One that would be shorter than {@code least} is padded. */
  byte[] encode(long recipient, List<Frame> frames, int least) {
    byte[] sender = env.self().encoded();
    boolean leaving = env.leaveAnnounced();
    int size =
        computeByteArraySize(SENDER_FIELD_NUMBER, sender)
            + (recipient == 0 ? 0 : computeFixed64Size(RECIPIENT_FIELD_NUMBER, recipient))
            + settings.length
            + (leaving ? computeBoolSize(LEAVING_FIELD_NUMBER, true) : 0);
    for (Frame frame : frames) {
      size += computeMessageSize(FRAMES_FIELD_NUMBER, frame);
    }
    byte[] padding = size < least ? new byte[least - size] : null;
    size += padding == null ? 0 : computeByteArraySize(PADDING_FIELD_NUMBER, padding);

    var body = new byte[size];
    CodedOutputStream out = CodedOutputStream.newInstance(body);
    try {
      out.writeByteArray(SENDER_FIELD_NUMBER, sender);
      if (recipient != 0) {
        out.writeFixed64(RECIPIENT_FIELD_NUMBER, recipient);
      }
      for (Frame frame : frames) {
        out.writeMessage(FRAMES_FIELD_NUMBER, frame);
      }
      out.writeRawBytes(settings);
      if (leaving) {
        out.writeBool(LEAVING_FIELD_NUMBER, true);
      }
      if (padding != null) {
        out.writeByteArray(PADDING_FIELD_NUMBER, padding);
      }
    } catch (IOException e) {
      throw new IllegalStateException("the body was measured", e);
    }
    return body;
  }
}
