package dev.diadem.internal.services.messaging;

import dev.diadem.internal.identity.BadValue;
import dev.diadem.internal.identity.Key;
import dev.diadem.internal.identity.PeerRef;
import dev.diadem.internal.kernel.Delivery;
import dev.diadem.internal.link.Lane;
import dev.diadem.internal.overlay.Overlay;
import dev.diadem.internal.overlay.OverlayComponent;
import dev.diadem.internal.ownership.Ownership;
import dev.diadem.internal.routing.Router;
import dev.diadem.proto.AppMessage;
import dev.diadem.proto.AppMessage.Purpose;
import dev.diadem.proto.Message;
import dev.diadem.proto.Unicast;
import dev.diadem.proto.UnicastAck;
import dev.diadem.proto.UnicastAck.Status;
import dev.diadem.proto.UnicastBatch;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Takes a message that was sent to this peer, and tells its sender what became of it. */
public final class UnicastReceiver extends OverlayComponent {
  /** So many fit in a datagram. */
  private static final int MOST_IDS = 100;

  private final Router router;
  private final Ownership ownership;
  private final Inbox inbox;
  private final Consumer<UnicastAck> ownSender;

  /** The confirmations of this step, by their recipients. */
  private final Map<PeerRef, List<Long>> confirmed = new LinkedHashMap<>();

  UnicastReceiver(
      Overlay overlay,
      Router router,
      Ownership ownership,
      Inbox inbox,
      Consumer<UnicastAck> ownSender) {
    super(overlay);
    this.router = router;
    this.ownership = ownership;
    this.inbox = inbox;
    this.ownSender = ownSender;
  }

  public void onUnicast(PeerRef sender, Unicast unicast) {
    AppMessage message = unicast.getMessage().toBuilder().setPurpose(Purpose.SEND).build();
    Key key = Key.of(unicast.getKey());
    Delivery delivery = Delivery.of(message);
    Stamp stamp = Stamp.of(message);
    boolean ours = unicast.getNamed() ? isOurName(key) : ownership.owns(key);
    report(
        sender,
        delivery.id(),
        ours ? inbox.deliver(delivery, stamp, sender) : inbox.refuse(delivery, stamp, sender));
  }

  public void onBatch(PeerRef sender, UnicastBatch batch) {
    int size = batch.getKeysCount();
    if (batch.getPayloadsCount() != size) {
      throw new BadValue("each message of a batch has a key and a payload");
    }
    boolean current = batch.getProfileDigest() == env.profile().digest();
    for (int i = 0; i < size; i++) {
      Key key = Key.of(batch.getKeys(i));
      var delivery =
          new Delivery(
              batch.getFirstId() + i,
              Purpose.SEND,
              batch.getTopic(),
              sender.name(),
              batch.getPayloads(i));
      var stamp = new Stamp(sender, batch.getSentAt() + i);
      boolean ours = current && (batch.getNamed() ? isOurName(key) : ownership.owns(key));
      report(
          sender,
          delivery.id(),
          ours ? inbox.deliver(delivery, stamp, sender) : inbox.refuse(delivery, stamp, sender));
    }
  }

  private boolean isOurName(Key key) {
    return key.equals(env.name()) && !env.leaveAnnounced();
  }

  private void report(PeerRef sender, long id, @Nullable Fate fate) {
    Status status =
        fate == null
            ? null
            : switch (fate) {
              case QUEUED -> null;
              case TAKEN -> Status.TAKEN;
              case NO_LISTENER -> Status.NO_LISTENER;
              case FULL -> Status.FULL;
              case NOT_OWNER -> Status.NOT_OWNER;
            };
    if (status != null) {
      answer(sender, UnicastAck.newBuilder().setId(id).setStatus(status));
    }
  }

  /** A listener has the message now. */
  public void confirm(long id) {
    InboxPage page = inbox.take(id, null);
    if (page == null || page.returnTo == null) {
      return;
    }
    if (page.origin == null) {
      report(page.returnTo, id, Fate.TAKEN);
    } else {
      confirmed.computeIfAbsent(page.returnTo, unused -> new ArrayList<>()).add(id);
    }
  }

  void flush() {
    if (confirmed.isEmpty()) {
      return;
    }
    var all = new LinkedHashMap<>(confirmed);
    confirmed.clear();
    all.forEach(
        (sender, ids) -> {
          for (int from = 0; from < ids.size(); from += MOST_IDS) {
            var ack = UnicastAck.newBuilder().setId(ids.get(from)).setStatus(Status.TAKEN);
            for (int i = from + 1; i < Math.min(ids.size(), from + MOST_IDS); i++) {
              ack.addMoreIds(ids.get(i));
            }
            answer(sender, ack);
          }
        });
  }

  private void answer(PeerRef sender, UnicastAck.Builder ack) {
    ack.setRemembered(true);
    if (sender.equals(env.self())) {
      ownSender.accept(ack.build());
    } else {
      if (env.leaving()) {
        router.linger();
      }
      links.answer(sender, Lane.PROTOCOL, Message.newBuilder().setUnicastAck(ack));
    }
  }
}
