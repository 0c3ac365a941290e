package dev.diadem.internal.services.messaging;

import com.google.protobuf.ByteString;
import dev.diadem.internal.identity.Key;
import dev.diadem.internal.identity.PeerRef;
import dev.diadem.internal.identity.Profile;
import dev.diadem.internal.kernel.Holdings;
import dev.diadem.internal.kernel.Reply;
import dev.diadem.internal.kernel.TimeLimit;
import dev.diadem.internal.link.Lane;
import dev.diadem.internal.link.Outcome;
import dev.diadem.proto.AppMessage;
import dev.diadem.proto.Unicast;
import org.jspecify.annotations.Nullable;

/** A message for one peer, and how far it has got. */
final class Send {
  /** What a send holds besides its payload, here and at its caller. */
  private static final int SEND_BYTES = 1024;

  /** What a message is sent to whose recipient is the holder of a hash. */
  record ByHash(String prefix, Key key) {}

  /** For a send by hash, the name of the holder that was found last. */
  Key key;

  @Nullable ByHash byHash;
  final boolean named;
  final String topic;
  final ByteString payload;
  final TimeLimit limit;
  final long began;
  final Reply<Profile> reply;

  long id;

  /** Given with the first copy to each target, so that a slow lookup does not make it look old. */
  @Nullable Stamp stamp;

  /** Who may have the message, or null while we are sure that nobody has. */
  @Nullable Profile target;

  /** The target is that of a lease, and not of a lookup for this message. */
  boolean leased;

  boolean resolving;

  /** The link has yet to say what became of the last copy, or has said that it does not know. */
  boolean inLink;

  boolean cutOff;

  /** When the first copy went to any peer, or -1. */
  long firstSent = -1;

  /** When the link last confirmed a copy, or -1. */
  long arrivedAt = -1;

  /** How many copies the link has confirmed. */
  int arrivals;

  Send(
      Key key,
      Messaging.Recipient recipient,
      String topic,
      ByteString payload,
      TimeLimit limit,
      long began,
      Reply<Profile> reply) {
    this.key = key;
    this.named = recipient == Messaging.Recipient.NAMED_PEER;
    this.topic = topic;
    this.payload = payload;
    this.limit = limit;
    this.began = began;
    this.reply = reply;
  }

  long memory() {
    return payload.size() + (long) SEND_BYTES;
  }

  Lane lane() {
    return Lane.ofCall(payload.size());
  }

  /** Those whose recipient is not known yet have a share of their own. */
  long holder(@Nullable Profile recipient) {
    return Holdings.holder(recipient == null ? 0 : recipient.ref().id(), topic);
  }

  void onReceipt(Outcome outcome, long now) {
    inLink = false;
    cutOff = outcome == Outcome.UNKNOWN;
    if (!cutOff) {
      arrivedAt = now;
      arrivals++;
    }
  }

  /** The form that every release takes. */
  Unicast wire(PeerRef self) {
    var message =
        AppMessage.newBuilder()
            .setId(id)
            .setPurpose(AppMessage.Purpose.SEND)
            .setSender(self.name().bytes())
            .setTopic(topic)
            .setPayload(payload);
    if (stamp != null && stamp.origin() != null) {
      message.setOrigin(stamp.origin().wire()).setSentAt(stamp.sentAt());
    }
    return Unicast.newBuilder().setKey(key.bytes()).setNamed(named).setMessage(message).build();
  }
}
