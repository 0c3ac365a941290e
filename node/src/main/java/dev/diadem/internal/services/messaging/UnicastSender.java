package dev.diadem.internal.services.messaging;

import dev.diadem.internal.failure.FailureDetector;
import dev.diadem.internal.identity.Key;
import dev.diadem.internal.identity.PeerRef;
import dev.diadem.internal.identity.Profile;
import dev.diadem.internal.kernel.ArbitraryState;
import dev.diadem.internal.kernel.Count;
import dev.diadem.internal.kernel.Deadline;
import dev.diadem.internal.kernel.Delivery;
import dev.diadem.internal.kernel.Env;
import dev.diadem.internal.kernel.Failure;
import dev.diadem.internal.kernel.Layer;
import dev.diadem.internal.kernel.Reply;
import dev.diadem.internal.kernel.Scramblable;
import dev.diadem.internal.link.Links;
import dev.diadem.internal.link.Receipt;
import dev.diadem.internal.ownership.Ownership;
import dev.diadem.internal.routing.Route;
import dev.diadem.internal.routing.Router;
import dev.diadem.proto.AppMessage;
import dev.diadem.proto.Message;
import dev.diadem.proto.Unicast;
import dev.diadem.proto.UnicastAck;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * Sends a message to one peer, acknowledged from end to end. It looks the owner up and then sends
 * to it directly. It turns to another peer only when the first says that it did not take the
 * message, so no message is delivered twice.
 */
public final class UnicastSender implements Layer, FailureDetector.Listener {
  private static final int MAX_SENDS = 4096;
  private static final long MAX_BYTES = 32 << 20;
  private static final long RETRY = 500 * Env.MILLISECOND;

  private static final class Send implements Scramblable {
    final Unicast unicast;
    final Reply<Profile> reply;
    final Deadline retry;
    final Deadline expiry;

    /** Who may have the message, or null while we are sure that nobody has. */
    @Nullable Profile target;

    boolean resolving;

    Send(Env env, Unicast unicast, Reply<Profile> reply) {
      this.unicast = unicast;
      this.reply = reply;
      this.retry = Deadline.after(env, RETRY);
      this.expiry = Deadline.after(env, Messaging.TIMEOUT);
    }

    @Override
    public void scramble(ArbitraryState arbitrary) {
      target = arbitrary.flip() ? null : arbitrary.profile();
      resolving = arbitrary.flip();
      arbitrary.scramble(retry, expiry);
    }
  }

  private final Env env;
  private final Links links;
  private final Router router;
  private final Ownership ownership;
  private final Inbox inbox;
  private final Map<Long, Send> sends = new LinkedHashMap<>();

  UnicastSender(
      Env env,
      Links links,
      FailureDetector detector,
      Router router,
      Ownership ownership,
      Inbox inbox) {
    this.env = env;
    this.links = links;
    this.router = router;
    this.ownership = ownership;
    this.inbox = inbox;
    detector.listen(this);
  }

  @Override
  public void onFailed(PeerRef peer) {
    for (Send send : List.copyOf(sends.values())) {
      if (send.target != null && send.target.ref().equals(peer)) {
        fail(
            send,
            Failure.Kind.UNKNOWN,
            peer.name() + " is gone, and may or may not have got the message");
      }
    }
  }

  void send(Unicast unicast, Reply<Profile> reply) {
    long bytes = unicast.getMessage().getPayload().size();
    for (Send other : sends.values()) {
      bytes += other.unicast.getMessage().getPayload().size();
    }
    if (sends.size() >= MAX_SENDS || bytes > MAX_BYTES) {
      env.count(Count.REQUESTS_REFUSED);
      reply.fail(
          new Failure(
              Failure.Kind.BUSY,
              "too many messages are under way; nothing was sent, so try later"));
      return;
    }
    var send = new Send(env, unicast, reply);
    sends.put(unicast.getMessage().getId(), send);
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
            if (send.unicast.getNamed()
                && !route.owner().name().bytes().equals(send.unicast.getKey())) {
              UnicastSender.this.fail(
                  send,
                  Failure.Kind.NOT_FOUND,
                  "no member is named " + send.unicast.getKey().toStringUtf8());
            } else if (sends.containsKey(send.unicast.getMessage().getId())) {
              send.target = route.owner();
              if (!transmit(send, route.owner().ref())) {
                UnicastSender.this.fail(
                    send,
                    Failure.Kind.BUSY,
                    "the queue to "
                        + route.owner().name()
                        + " is full; nothing was sent, so try later");
              }
            }
          }

          @Override
          public void fail(Failure failure) {
            send.resolving = false;
          }
        });
  }

  private boolean transmit(Send send, PeerRef target) {
    send.retry.restart();
    if (target.equals(env.self())) {
      onUnicast(target, send.unicast);
      return true;
    }
    return links.offer(target, Message.newBuilder().setUnicast(send.unicast), Receipt.NONE);
  }

  public void onUnicast(PeerRef sender, Unicast unicast) {
    long id = unicast.getMessage().getId();
    Key key = Key.of(unicast.getKey());
    boolean ours =
        unicast.getNamed() ? key.equals(env.name()) && !env.leaveAnnounced() : ownership.owns(key);
    // A repeat gets the first answer, even if the key has moved on since.
    if (!ours && inbox.find(id) == null) {
      answer(sender, id, UnicastAck.Status.NOT_OWNER);
      return;
    }
    Inbox.Entry entry =
        inbox.deliver(
            unicast.getMessage().toBuilder().setPurpose(AppMessage.Purpose.SEND).build(), sender);
    if (entry.reception() != Delivery.Reception.QUEUED) {
      answer(
          sender,
          id,
          entry.reception() == Delivery.Reception.FULL
              ? UnicastAck.Status.FULL
              : UnicastAck.Status.NO_LISTENER);
    } else if (entry.taken()) {
      answer(sender, id, UnicastAck.Status.TAKEN);
    }
  }

  void answer(PeerRef sender, long id, UnicastAck.Status status) {
    var ack = UnicastAck.newBuilder().setId(id).setStatus(status);
    if (sender.equals(env.self())) {
      onAck(sender, ack.build());
    } else {
      links.send(sender, Message.newBuilder().setUnicastAck(ack));
    }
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
        send.target = null;
        send.retry.set(RETRY / 10);
      }
      case NO_LISTENER ->
          fail(
              send,
              Failure.Kind.NO_LISTENER,
              from.name()
                  + " has no listener for this topic; read its events, as 'diadem watch' does");
      case FULL ->
          fail(
              send,
              Failure.Kind.BUSY,
              "the listener at "
                  + from.name()
                  + " is too far behind; nothing was delivered, so try later");
      default -> {}
    }
  }

  private void fail(Send send, Failure.Kind kind, String message) {
    if (sends.remove(send.unicast.getMessage().getId()) != null) {
      send.reply.fail(new Failure(kind, message));
    }
  }

  @Override
  public void tick() {
    for (Send send : sends.isEmpty() ? List.<Send>of() : List.copyOf(sends.values())) {
      Profile target = send.target;
      if (send.expiry.wakeWhenDue().isDue()) {
        fail(
            send,
            Failure.Kind.UNKNOWN,
            target == null
                ? "no owner was found within 10s, so nothing was sent"
                : target.name()
                    + " did not confirm within 10s, and may or may not have got the message");
      } else if (send.retry.wakeWhenDue().restartIfDue()) {
        if (target == null && !send.resolving) {
          resolve(send);
        } else if (target != null && links.idle(target.ref())) {
          transmit(send, target.ref());
        }
      }
    }
  }

  @Override
  public void scramble(ArbitraryState arbitrary) {
    arbitrary.mutate(
        sends,
        arbitrary::anyLong,
        id ->
            new Send(
                env,
                Unicast.newBuilder()
                    .setKey(arbitrary.name().bytes())
                    .setMessage(
                        AppMessage.newBuilder().setId(id).setSender(arbitrary.name().bytes()))
                    .build(),
                Reply.ignored()));
  }
}
