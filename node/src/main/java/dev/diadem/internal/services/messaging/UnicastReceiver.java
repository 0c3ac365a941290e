package dev.diadem.internal.services.messaging;

import dev.diadem.internal.identity.Key;
import dev.diadem.internal.identity.PeerRef;
import dev.diadem.internal.overlay.Overlay;
import dev.diadem.internal.overlay.OverlayComponent;
import dev.diadem.internal.ownership.Ownership;
import dev.diadem.proto.AppMessage;
import dev.diadem.proto.AppMessage.Purpose;
import dev.diadem.proto.Message;
import dev.diadem.proto.Unicast;
import dev.diadem.proto.UnicastAck;
import dev.diadem.proto.UnicastAck.Status;
import java.util.function.Consumer;

/** Takes a message that was sent to this peer, and tells its sender what became of it. */
public final class UnicastReceiver extends OverlayComponent {
  private final Ownership ownership;
  private final Inbox inbox;
  private final Consumer<UnicastAck> ownSender;

  UnicastReceiver(
      Overlay overlay, Ownership ownership, Inbox inbox, Consumer<UnicastAck> ownSender) {
    super(overlay);
    this.ownership = ownership;
    this.inbox = inbox;
    this.ownSender = ownSender;
  }

  public void onUnicast(PeerRef sender, Unicast unicast) {
    AppMessage message = unicast.getMessage().toBuilder().setPurpose(Purpose.SEND).build();
    Key key = Key.of(unicast.getKey());
    boolean ours =
        unicast.getNamed() ? key.equals(env.name()) && !env.leaveAnnounced() : ownership.owns(key);
    Inbox.Entry entry = ours ? inbox.deliver(message, sender) : inbox.refuse(message);
    Status status =
        entry == null
            ? null
            : switch (entry.fate) {
              case QUEUED -> null;
              case TAKEN -> Status.TAKEN;
              case NO_LISTENER -> Status.NO_LISTENER;
              case FULL -> Status.FULL;
              case NOT_OWNER -> Status.NOT_OWNER;
            };
    if (status != null) {
      answer(sender, message.getId(), status);
    }
  }

  /** A listener has the message now. */
  public void confirm(long id) {
    Inbox.Entry entry = inbox.take(id, null);
    if (entry != null && entry.returnTo != null) {
      answer(entry.returnTo, id, Status.TAKEN);
    }
  }

  private void answer(PeerRef sender, long id, Status status) {
    var ack = UnicastAck.newBuilder().setId(id).setStatus(status).setRemembered(true);
    if (sender.equals(env.self())) {
      ownSender.accept(ack.build());
    } else {
      links.send(sender, Message.newBuilder().setUnicastAck(ack));
    }
  }
}
