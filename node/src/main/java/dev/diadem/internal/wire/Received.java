package dev.diadem.internal.wire;

import com.google.protobuf.ByteString;
import com.google.protobuf.CodedInputStream;
import com.google.protobuf.ExtensionRegistryLite;
import com.google.protobuf.InvalidProtocolBufferException;
import com.google.protobuf.WireFormat;
import dev.diadem.internal.identity.PeerRef;
import dev.diadem.proto.Datagram;
import dev.diadem.proto.Frame;
import dev.diadem.proto.Tag;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;

/**
 * A {@link Datagram} that has arrived. It is read field by field, so that a known sender is
 * recognized by its bytes and not decoded again.
 */
public record Received(
    PeerRef sender, long recipient, List<Frame> frames, List<Tag> settings, boolean leaving) {
  private static final int SENDER =
      Datagram.SENDER_FIELD_NUMBER << 3 | WireFormat.WIRETYPE_LENGTH_DELIMITED;
  private static final int RECIPIENT =
      Datagram.RECIPIENT_FIELD_NUMBER << 3 | WireFormat.WIRETYPE_FIXED64;
  private static final int FRAME =
      Datagram.FRAMES_FIELD_NUMBER << 3 | WireFormat.WIRETYPE_LENGTH_DELIMITED;
  private static final int SETTING =
      Datagram.SETTINGS_FIELD_NUMBER << 3 | WireFormat.WIRETYPE_LENGTH_DELIMITED;
  private static final int LEAVING =
      Datagram.LEAVING_FIELD_NUMBER << 3 | WireFormat.WIRETYPE_VARINT;

  /** Fields of bytes in its frames are views of the body. */
  public static Received parse(ByteString body) throws IOException {
    CodedInputStream in = Wire.sharing(body);
    ExtensionRegistryLite none = ExtensionRegistryLite.getEmptyRegistry();
    ByteString sender = ByteString.EMPTY;
    long recipient = 0;
    var frames = new ArrayList<Frame>(2);
    var settings = new ArrayList<Tag>(0);
    boolean leaving = false;
    for (int tag = in.readTag(); tag != 0; tag = in.readTag()) {
      switch (tag) {
        // Protobuf merges the parts of a message that is given twice.
        case SENDER -> sender = sender.isEmpty() ? in.readBytes() : sender.concat(in.readBytes());
        case RECIPIENT -> recipient = in.readFixed64();
        case FRAME -> frames.add(in.readMessage(Frame.parser(), none));
        case SETTING -> settings.add(in.readMessage(Tag.parser(), none));
        case LEAVING -> leaving = in.readBool();
        default -> {
          if (!in.skipField(tag)) {
            throw new InvalidProtocolBufferException("a group ends that has not begun");
          }
        }
      }
    }
    return new Received(PeerRef.parse(sender), recipient, frames, settings, leaving);
  }
}
