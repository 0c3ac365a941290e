package dev.diadem.internal.link;

import com.google.protobuf.ByteString;
import dev.diadem.internal.kernel.Chaos;
import java.util.List;

/**
 * An encoded chunk on its way through a link.
 *
 * @param receipts of the messages that end in this chunk
 */
public record Parcel(ByteString chunk, List<Receipt> receipts) {
  public static Parcel ghost(Chaos chaos) {
    return new Parcel(chaos.chunk(), List.of());
  }
}
