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
final class UnicastSender implements Layer {
  private static final int MAX_DISPATCHES = 4096;
  private static final long MAX_BYTES = 32 << 20;
  private static final long RETRY = 500 * Env.MILLISECOND;

  private static final class Dispatch implements Scramblable {
    final Unicast post;
    final Reply<Profile> reply;
    final Deadline retry;
    final Deadline expiry;

    /** Who may have the message, or null while we are sure that nobody has. */
    @Nullable Profile target;

    boolean resolving;

    Dispatch(Env env, Unicast post, Reply<Profile> reply) {
      this.post = post;
      this.reply = reply;
      this.retry = Deadline.after(env, RETRY);
      this.expiry = Deadline.after(env, Messaging.TIMEOUT);
    }

    @Override
    public void scramble(ArbitraryState chaos) {
      target = chaos.flip() ? null : chaos.profile();
      resolving = chaos.flip();
      chaos.scramble(retry, expiry);
    }
  }

  private final Env env;
  private final Links links;
  private final Router router;
  private final Ownership ownership;
  private final Inbox inbox;
  private final Map<Long, Dispatch> dispatches = new LinkedHashMap<>();

  UnicastSender(
      Env env,
      Links links,
      FailureDetector liveness,
      Router router,
      Ownership ownership,
      Inbox inbox) {
    this.env = env;
    this.links = links;
    this.router = router;
    this.ownership = ownership;
    this.inbox = inbox;
    links.on(Message.KindCase.UNICAST, (from, message) -> onPost(from, message.getUnicast()));
    links.on(
        Message.KindCase.UNICAST_ACK, (from, message) -> onPosted(from, message.getUnicastAck()));
    liveness.listen(
        new FailureDetector.Listener() {
          @Override
          public void failed(PeerRef peer) {
            for (Dispatch dispatch : List.copyOf(dispatches.values())) {
              if (dispatch.target != null && dispatch.target.ref().equals(peer)) {
                fail(
                    dispatch,
                    Failure.Kind.UNKNOWN,
                    peer.name() + " is gone, and may or may not have got the message");
              }
            }
          }
        });
  }

  void send(Unicast post, Reply<Profile> reply) {
    long bytes = post.getMessage().getPayload().size();
    for (Dispatch other : dispatches.values()) {
      bytes += other.post.getMessage().getPayload().size();
    }
    if (dispatches.size() >= MAX_DISPATCHES || bytes > MAX_BYTES) {
      env.count(Count.REQUESTS_REFUSED);
      reply.fail(
          new Failure(
              Failure.Kind.BUSY,
              "too many messages are under way; nothing was sent, so try later"));
      return;
    }
    var dispatch = new Dispatch(env, post, reply);
    dispatches.put(post.getMessage().getId(), dispatch);
    resolve(dispatch);
  }

  private void resolve(Dispatch dispatch) {
    dispatch.resolving = true;
    router.lookup(
        Key.of(dispatch.post.getKey()),
        new Reply<>() {
          @Override
          public void succeed(Route route) {
            dispatch.resolving = false;
            if (dispatch.post.getNamed()
                && !route.owner().name().bytes().equals(dispatch.post.getKey())) {
              UnicastSender.this.fail(
                  dispatch,
                  Failure.Kind.NOT_FOUND,
                  "no member is named " + dispatch.post.getKey().toStringUtf8());
            } else if (dispatches.containsKey(dispatch.post.getMessage().getId())) {
              dispatch.target = route.owner();
              if (!transmit(dispatch, route.owner().ref())) {
                UnicastSender.this.fail(
                    dispatch,
                    Failure.Kind.BUSY,
                    "the queue to "
                        + route.owner().name()
                        + " is full; nothing was sent, so try later");
              }
            }
          }

          @Override
          public void fail(Failure failure) {
            dispatch.resolving = false;
          }
        });
  }

  private boolean transmit(Dispatch dispatch, PeerRef target) {
    dispatch.retry.restart();
    if (target.equals(env.self())) {
      onPost(target, dispatch.post);
      return true;
    }
    return links.offer(target, Message.newBuilder().setUnicast(dispatch.post), Receipt.NONE);
  }

  private void onPost(PeerRef sender, Unicast post) {
    long id = post.getMessage().getId();
    Key key = Key.of(post.getKey());
    boolean ours =
        post.getNamed() ? key.equals(env.name()) && !env.shedding() : ownership.owns(key);
    // A repeat gets the first answer, even if the key has moved on since.
    if (!ours && inbox.find(id) == null) {
      answer(sender, id, UnicastAck.Status.NOT_OWNER);
      return;
    }
    Inbox.Slip slip =
        inbox.deliver(
            post.getMessage().toBuilder().setPurpose(AppMessage.Purpose.SEND).build(), sender);
    if (slip.reception() != Delivery.Reception.QUEUED) {
      answer(
          sender,
          id,
          slip.reception() == Delivery.Reception.FULL
              ? UnicastAck.Status.FULL
              : UnicastAck.Status.NO_LISTENER);
    } else if (slip.taken()) {
      answer(sender, id, UnicastAck.Status.TAKEN);
    }
  }

  void answer(PeerRef sender, long id, UnicastAck.Status status) {
    var posted = UnicastAck.newBuilder().setId(id).setStatus(status);
    if (sender.equals(env.self())) {
      onPosted(sender, posted.build());
    } else {
      links.send(sender, Message.newBuilder().setUnicastAck(posted));
    }
  }

  private void onPosted(PeerRef from, UnicastAck posted) {
    Dispatch dispatch = dispatches.get(posted.getId());
    Profile target = dispatch == null ? null : dispatch.target;
    if (dispatch == null || target == null || !target.ref().equals(from)) {
      return;
    }
    switch (posted.getStatus()) {
      case TAKEN -> {
        dispatches.remove(posted.getId());
        dispatch.reply.succeed(target);
      }
      case NOT_OWNER -> {
        dispatch.target = null;
        dispatch.retry.set(RETRY / 10);
      }
      case NO_LISTENER ->
          fail(
              dispatch,
              Failure.Kind.NO_LISTENER,
              from.name()
                  + " has no listener for this topic; read its events, as 'diadem watch' does");
      case FULL ->
          fail(
              dispatch,
              Failure.Kind.BUSY,
              "the listener at "
                  + from.name()
                  + " is too far behind; nothing was delivered, so try later");
      default -> {}
    }
  }

  private void fail(Dispatch dispatch, Failure.Kind kind, String message) {
    if (dispatches.remove(dispatch.post.getMessage().getId()) != null) {
      dispatch.reply.fail(new Failure(kind, message));
    }
  }

  @Override
  public void tick() {
    for (Dispatch dispatch :
        dispatches.isEmpty() ? List.<Dispatch>of() : List.copyOf(dispatches.values())) {
      Profile target = dispatch.target;
      if (dispatch.expiry.due()) {
        fail(
            dispatch,
            Failure.Kind.UNKNOWN,
            target == null
                ? "no owner was found within 10s, so nothing was sent"
                : target.name()
                    + " did not confirm within 10s, and may or may not have got the message");
      } else if (dispatch.retry.fire()) {
        if (target == null && !dispatch.resolving) {
          resolve(dispatch);
        } else if (target != null && links.idle(target.ref())) {
          transmit(dispatch, target.ref());
        }
      }
    }
  }

  @Override
  public void scramble(ArbitraryState chaos) {
    chaos.mangle(
        dispatches,
        chaos::anyLong,
        id ->
            new Dispatch(
                env,
                Unicast.newBuilder()
                    .setKey(chaos.name().bytes())
                    .setMessage(AppMessage.newBuilder().setId(id).setSender(chaos.name().bytes()))
                    .build(),
                Reply.ignored()));
  }
}
