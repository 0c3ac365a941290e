package dev.diadem.internal.services.messaging;

import com.google.protobuf.ByteString;
import dev.diadem.DiademException;
import dev.diadem.DiademException.Reason;
import dev.diadem.internal.identity.Durations;
import dev.diadem.internal.identity.Key;
import dev.diadem.internal.identity.PeerRef;
import dev.diadem.internal.identity.Profile;
import dev.diadem.internal.kernel.Capacity;
import dev.diadem.internal.kernel.CoreMemory;
import dev.diadem.internal.kernel.Count;
import dev.diadem.internal.kernel.Deadline;
import dev.diadem.internal.kernel.Delivery;
import dev.diadem.internal.kernel.Env;
import dev.diadem.internal.kernel.Holdings;
import dev.diadem.internal.kernel.Layer;
import dev.diadem.internal.kernel.Reply;
import dev.diadem.internal.kernel.RequestTable;
import dev.diadem.internal.kernel.TimeLimit;
import dev.diadem.internal.link.Lane;
import dev.diadem.internal.link.Outcome;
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
import java.time.Duration;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Sends a message to one peer, acknowledged from end to end. It looks the owner up and then sends
 * to it directly. It turns to another peer only when the first says that it did not take the
 * message, so no message is delivered twice.
 */
public final class UnicastSender extends OverlayComponent implements Layer {
  private static final int MAX_SENDS = 8192;

  /** For one peer and topic, however large the memory budget is. */
  private static final long MAX_BYTES = 32 << 20;

  /** What a send holds besides its payload, here and at its caller. */
  private static final int SEND_BYTES = 1024;

  private static final long RETRY = 500 * Env.MILLISECOND;

  private static final int COPIES_THAT_COUNT = 2;

  private static final class Send {
    Unicast unicast;
    final Reply<Profile> reply;

    /** Who may have the message, or null while we are sure that nobody has. */
    @Nullable Profile target;

    final TimeLimit limit;
    final long began;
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

    Send(Unicast unicast, TimeLimit limit, long began, Reply<Profile> reply) {
      this.limit = limit;
      this.began = began;
      this.unicast = unicast;
      this.reply = reply;
    }

    long bytes() {
      return unicast.getMessage().getPayload().size();
    }

    long memory() {
      return bytes() + SEND_BYTES;
    }

    /** Those whose recipient is not known yet have a share of their own. */
    long holder(@Nullable Profile recipient) {
      return Holdings.holder(
          recipient == null ? 0 : recipient.ref().id(), unicast.getMessage().getTopic());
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

  @Capacity(MAX_SENDS)
  private final Holdings holdings;

  UnicastSender(Overlay overlay, Router router, Ownership ownership, Inbox inbox) {
    super(overlay);
    this.router = router;
    this.holdings = new Holdings(env.memory(), CoreMemory.Use.SENDS);
    this.receiver = new UnicastReceiver(overlay, ownership, inbox, ack -> onAck(env.self(), ack));
    this.sends =
        new RequestTable<>(
            MAX_SENDS, () -> new Deadline(env, RETRY), () -> new Deadline(env, TimeLimit.LONGEST));
  }

  @Override
  public void onFailed(PeerRef peer) {
    String why = peer.name() + " is gone, and may or may not have got the message";
    for (Send send :
        sends.removeIf(send -> send.target != null && send.target.ref().equals(peer))) {
      release(send);
      send.reply.fail(Reason.OUTCOME_UNKNOWN, why);
    }
  }

  void send(Unicast unicast, TimeLimit limit, Reply<Profile> reply) {
    var send = new Send(unicast, limit, env.now(), reply);
    if (!hasRoomFor(send, null, sends.size())) {
      env.count(Count.REQUESTS_REFUSED);
      reply.fail(Reason.BUSY, "too many messages are under way; nothing was sent, so try later");
      return;
    }
    sends.put(send.id(), send);
    hold(send);
    sends.timeoutOf(send.id()).set(limit.nanos());
    resolve(send);
  }

  /** The places in the table are shared as memory is: no holder gets more than stay free. */
  private boolean hasRoomFor(Send send, @Nullable Profile recipient, int otherSends) {
    Holdings.Holding held = holdings.of(send.holder(recipient));
    return Math.max(0, held.calls()) < MAX_SENDS - otherSends
        && held.bytes() < MAX_BYTES
        && env.memory().admits(held.bytes(), send.memory());
  }

  private void hold(Send send) {
    holdings.add(send.holder(send.target), send.memory());
  }

  private void release(Send send) {
    holdings.remove(send.holder(send.target), send.memory());
  }

  @Override
  public void housekeep() {
    holdings.clear();
    sends.stream().forEach(this::hold);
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
      release(send);
      boolean room = hasRoomFor(send, owner, sends.size() - 1);
      send.target = owner;
      hold(send);
      if (!room) {
        env.count(Count.REQUESTS_REFUSED);
        fail(
            send,
            Reason.BUSY,
            "too many messages of this topic are under way to "
                + owner.name()
                + "; nothing was sent, so try later");
        return;
      }
      if (send.firstSent < 0) {
        if (env.since(send.began) > TimeLimit.DEFAULT.nanos()) {
          // Its recipient may have forgotten later messages, and would take it for a repeat.
          renew(send.id(), send);
        }
        send.firstSent = env.now();
        extend(send, 0);
      }
      if (!transmit(send, owner.ref())) {
        fail(
            send,
            Reason.BUSY,
            "the queue to "
                + owner.name()
                + " is full, or this peer's memory is; nothing was sent, so try later");
      }
    }
  }

  private boolean transmit(Send send, PeerRef target) {
    sends.retryOf(send.id()).restart();
    if (target.equals(env.self())) {
      receiver.onUnicast(target, send.unicast);
      return true;
    }
    Receipt receipt =
        outcome -> {
          send.inLink = false;
          send.cutOff = outcome == Outcome.UNKNOWN;
          if (!send.cutOff) {
            send.arrivedAt = env.now();
            send.arrivals++;
          }
        };
    send.inLink =
        links.offerCall(
            target,
            Lane.ofCall((int) send.bytes()),
            Message.newBuilder().setUnicast(send.unicast),
            receipt);
    send.cutOff = !send.inLink;
    return send.inLink;
  }

  private void extend(Send send, long sinceProgress) {
    if (send.limit.extend(sends.timeoutOf(send.id()), env.since(send.began), sinceProgress)) {
      send.reply.progress();
    }
  }

  /**
   * A copy that has arrived is repeated in case its answer was lost, or its recipient had no room
   * to put it together. That is rare, so a large one waits longer each time.
   */
  private void followUp(Send send, PeerRef target) {
    if (send.inLink && send.arrivals < COPIES_THAT_COUNT) {
      extend(send, links.sinceAcknowledged(target));
    }
    boolean large = Lane.ofCall((int) send.bytes()) == Lane.LARGE_CALLS;
    long patience =
        ((RETRY + paths.allowance(target))
                << (large ? Math.max(2, Math.min(send.arrivals + 1, 6)) : 0))
            - RETRY / 2;
    boolean overdue =
        (links.drained(target) || (large && !send.inLink)) && env.since(send.arrivedAt) >= patience;
    if ((send.cutOff || overdue)
        && (env.since(send.firstSent) < Delivery.LATEST_REPEAT || paths.isCurrent(target))) {
      transmit(send, target);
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
        release(send);
        send.reply.succeed(target);
      }
      case NOT_OWNER -> {
        if (ack.getRemembered()) {
          // That peer will refuse every copy.
          renew(ack.getId(), send);
        }
        release(send);
        send.target = null;
        hold(send);
        send.arrivedAt = -1;
        send.arrivals = 0;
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
                  + " is too far behind, or that peer's memory is full; nothing was delivered, so try later");
      default -> {}
    }
  }

  /** It goes on as a new message, which is safe while nobody has delivered it. */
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
      release(send);
      send.reply.fail(reason, message);
    }
  }

  @Override
  public void tick() {
    sends.tick(this::retry, this::timeOut);
  }

  private void retry(long id, Send send) {
    send.limit.repair(sends.timeoutOf(id), env.since(send.began));
    if (id != send.id()
        || send.unicast.getKey().size() > Key.MAX_BYTES
        || !Delivery.isWellFormed(send.unicast.getMessage())) {
      env.count(Count.REPAIRS);
      sends.remove(id);
    } else if (send.target == null && !send.resolving) {
      resolve(send);
    } else if (send.target != null) {
      followUp(send, send.target.ref());
    }
  }

  private void timeOut(Send send) {
    release(send);
    String limit = Durations.format(Duration.ofNanos(Math.max(0, send.limit.nanos())));
    send.reply.fail(
        Reason.OUTCOME_UNKNOWN,
        send.target == null
            ? "the recipient was not found within " + limit + ", so nothing was sent"
            : send.target.name()
                + " did not confirm within "
                + limit
                + ", and may or may not have got the message");
  }
}
