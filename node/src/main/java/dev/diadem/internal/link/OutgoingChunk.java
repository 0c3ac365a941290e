package dev.diadem.internal.link;

import com.google.protobuf.ByteString;
import java.util.List;

/**
 * An encoded chunk on its way through a link.
 *
 * @param receipts of the messages that end in this chunk
 * @param patient nothing in it needs a prompt acknowledgement, since calls have answers of their
 *     own
 */
public record OutgoingChunk(ByteString chunk, List<Receipt> receipts, boolean patient) {}
