package dev.diadem.internal.services.messaging;

import com.google.protobuf.ByteString;
import dev.diadem.DiademException;
import dev.diadem.DiademException.Reason;
import dev.diadem.internal.identity.Key;
import dev.diadem.internal.identity.PeerRef;
import dev.diadem.internal.identity.Profile;
import dev.diadem.internal.kernel.Capacity;
import dev.diadem.internal.kernel.Count;
import dev.diadem.internal.kernel.Deadline;
import dev.diadem.internal.kernel.Delivery;
import dev.diadem.internal.kernel.Env;
import dev.diadem.internal.kernel.Layer;
import dev.diadem.internal.kernel.Reply;
import dev.diadem.internal.kernel.RequestTable;
import dev.diadem.internal.link.Receipt;
import dev.diadem.internal.overlay.Overlay;
import dev.diadem.internal.overlay.OverlayComponent;
import dev.diadem.internal.ownership.Ownership;
import dev.diadem.internal.routing.Route;
import dev.diadem.internal.routing.Router;
import dev.diadem.proto.AppMessage;
import dev.diadem.proto.Message;
import dev.diadem.proto.Unicast;
import dev.diadem.proto.UnicastAck;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Sends a message to one peer, acknowledged from end to end. It looks the owner up and then sends
 * to it directly. It turns to another peer only when the first says that it did not take the
 * message, so no message is delivered twice.
 */
public final class UnicastSender extends OverlayComponent implements Layer {
  private static final int MAX_SENDS = 4096;
  private static final long MAX_BYTES = 32 << 20;
  private static final long RETRY = 500 * Env.MILLISECOND;

  private static final class Send {
    Unicast unicast;
    final Reply<Profile> reply;

    /** Who may have the message, or null while we are sure that nobody has. */
    @Nullable Profile target;

    boolean resolving;

    Send(Unicast unicast, Reply<Profile> reply) {
      this.unicast = unicast;
      this.reply = reply;
    }

    long bytes() {
      return unicast.getMessage().getPayload().size();
    }

    long id() {
      return unicast.getMessage().getId();
    }
  }

  private final Router router;

  /** It also takes what this peer sends to itself, which crosses no link. */
  final UnicastReceiver receiver;

  @Capacity(MAX_SENDS)
  private final RequestTable<Long, Send> sends;

  UnicastSender(Overlay overlay, Router router, Ownership ownership, Inbox inbox) {
    super(overlay);
    this.router = router;
    this.receiver = new UnicastReceiver(overlay, ownership, inbox, ack -> onAck(env.self(), ack));
    this.sends =
        new RequestTable<>(
            MAX_SENDS, () -> new Deadline(env, RETRY), () -> new Deadline(env, Messaging.TIMEOUT));
  }

  @Override
  public void onFailed(PeerRef peer) {
    String why = peer.name() + " is gone, and may or may not have got the message";
    sends
        .removeIf(send -> send.target != null && send.target.ref().equals(peer))
        .forEach(send -> send.reply.fail(Reason.OUTCOME_UNKNOWN, why));
  }

  void send(Unicast unicast, Reply<Profile> reply) {
    var send = new Send(unicast, reply);
    if (sends.isFull() || send.bytes() + sends.stream().mapToLong(Send::bytes).sum() > MAX_BYTES) {
      env.count(Count.REQUESTS_REFUSED);
      reply.fail(Reason.BUSY, "too many messages are under way; nothing was sent, so try later");
      return;
    }
    sends.put(send.id(), send);
    resolve(send);
  }

  private void resolve(Send send) {
    send.resolving = true;
    router.lookup(
        Key.of(send.unicast.getKey()),
        new Reply<>() {
          @Override
          public void succeed(Route route) {
            send.resolving = false;
            sendTo(route.owner(), send);
          }

          @Override
          public void fail(DiademException failure) {
            send.resolving = false;
          }
        });
  }

  private void sendTo(Profile owner, Send send) {
    ByteString key = send.unicast.getKey();
    if (send.unicast.getNamed() && !owner.name().bytes().equals(key)) {
      fail(send, Reason.NOT_FOUND, "no member is named " + key.toStringUtf8());
    } else if (sends.get(send.id()) != null) {
      send.target = owner;
      if (!transmit(send, owner.ref())) {
        fail(
            send,
            Reason.BUSY,
            "the queue to " + owner.name() + " is full; nothing was sent, so try later");
      }
    }
  }

  private boolean transmit(Send send, PeerRef target) {
    sends.retryOf(send.id()).restart();
    if (target.equals(env.self())) {
      receiver.onUnicast(target, send.unicast);
      return true;
    }
    return links.offerCall(target, Message.newBuilder().setUnicast(send.unicast), Receipt.NONE);
  }

  public void onAck(PeerRef from, UnicastAck ack) {
    Send send = sends.get(ack.getId());
    Profile target = send == null ? null : send.target;
    if (send == null || target == null || !target.ref().equals(from)) {
      return;
    }
    switch (ack.getStatus()) {
      case TAKEN -> {
        sends.remove(ack.getId());
        send.reply.succeed(target);
      }
      case NOT_OWNER -> {
        if (ack.getRemembered()) {
          renew(ack.getId(), send);
        }
        send.target = null;
        sends.retryOf(send.id()).set(RETRY / 10);
      }
      case NO_LISTENER ->
          fail(
              send,
              Reason.NO_LISTENER,
              from.name()
                  + " has no listener for this topic; read its events, as 'diadem watch' does");
      case FULL ->
          fail(
              send,
              Reason.BUSY,
              "the listener at "
                  + from.name()
                  + " is too far behind; nothing was delivered, so try later");
      default -> {}
    }
  }

  /** The peer that refused it will refuse every copy, so it goes on as a new message. */
  private void renew(long id, Send send) {
    long left = sends.timeoutOf(id).remaining();
    sends.remove(id);
    send.unicast =
        send.unicast.toBuilder()
            .setMessage(Messaging.stamp(send.unicast.getMessage().toBuilder(), env))
            .build();
    sends.put(send.id(), send);
    sends.timeoutOf(send.id()).set(left);
  }

  /** The messages that have no outcome yet. */
  Stream<AppMessage> messages() {
    return sends.stream().map(send -> send.unicast.getMessage());
  }

  private void fail(Send send, Reason reason, String message) {
    if (sends.remove(send.id()) != null) {
      send.reply.fail(reason, message);
    }
  }

  @Override
  public void tick() {
    sends.tick(this::retry, UnicastSender::timeOut);
  }

  private void retry(long id, Send send) {
    if (id != send.id()
        || send.unicast.getKey().size() > Key.MAX_BYTES
        || !Delivery.isWellFormed(send.unicast.getMessage())) {
      env.count(Count.REPAIRS);
      sends.remove(id);
    } else if (send.target == null && !send.resolving) {
      resolve(send);
    } else if (send.target != null && links.idle(send.target.ref())) {
      transmit(send, send.target.ref());
    }
  }

  private static void timeOut(Send send) {
    send.reply.fail(
        Reason.OUTCOME_UNKNOWN,
        send.target == null
            ? "no owner was found within 10s, so nothing was sent"
            : send.target.name()
                + " did not confirm within 10s, and may or may not have got the message");
  }
}
