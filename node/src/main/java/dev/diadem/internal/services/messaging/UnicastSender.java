package dev.diadem.internal.services.messaging;

import static java.util.Objects.requireNonNull;

import dev.diadem.DiademException;
import dev.diadem.DiademException.Reason;
import dev.diadem.internal.identity.Durations;
import dev.diadem.internal.identity.Name;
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
import dev.diadem.internal.overlay.Overlay;
import dev.diadem.internal.overlay.OverlayComponent;
import dev.diadem.internal.ownership.Ownership;
import dev.diadem.internal.routing.Route;
import dev.diadem.internal.routing.Router;
import dev.diadem.internal.services.members.Membership;
import dev.diadem.proto.Message;
import dev.diadem.proto.UnicastAck;
import java.time.Duration;
import java.util.Objects;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Sends a message to one peer, acknowledged from end to end. It looks the owner up, unless the
 * {@link OwnerCache} has it, and then sends to it directly. It turns to another peer only when the
 * first says that it did not take the message, so no message is delivered twice.
 */
public final class UnicastSender extends OverlayComponent implements Layer {
  private static final int MAX_SENDS = 40_960;

  /** For one peer and topic, however large the memory budget is. */
  private static final long MAX_BYTES = 32 << 20;

  private static final long RETRY = 500 * Env.MILLISECOND;

  private static final int COPIES_THAT_COUNT = 2;

  private final Router router;
  private final Messaging.Hashing hashing;
  private final Stamps stamps;
  private final OwnerCache owners;
  private final UnicastBatches batches;

  /** It also takes what this peer sends to itself, which crosses no link. */
  final UnicastReceiver receiver;

  @Capacity(MAX_SENDS)
  private final RequestTable<Long, Send> sends;

  @Capacity(MAX_SENDS)
  private final Holdings holdings;

  UnicastSender(
      Overlay overlay,
      Router router,
      Ownership ownership,
      Membership members,
      Inbox inbox,
      Stamps stamps,
      Messaging.Hashing hashing) {
    super(overlay);
    this.hashing = hashing;
    this.router = router;
    this.stamps = stamps;
    this.owners = new OwnerCache(overlay, router, members);
    this.batches = new UnicastBatches(env, links, stamps);
    this.holdings = new Holdings(env.memory(), CoreMemory.Use.SENDS);
    this.receiver =
        new UnicastReceiver(overlay, router, ownership, inbox, ack -> onAck(env.self(), ack));
    this.sends =
        new RequestTable<>(
            env,
            MAX_SENDS,
            () -> new Deadline(env, RETRY),
            () -> new Deadline(env, TimeLimit.LONGEST));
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

  void send(Send send) {
    Profile owner = send.byHash == null ? leasedOwnerOf(send) : null;
    if (!hasRoomFor(send, owner, sends.size())) {
      refuse(send, owner);
      return;
    }
    send.id = owner == null ? stamps.id() : batches.nextId(owner);
    send.target = owner;
    sends.put(send.id, send, send.limit.nanos());
    hold(send);
    if (send.byHash != null) {
      resolve(send);
    } else if (owner == null) {
      lookUp(send);
    } else {
      send.leased = true;
      sendFirstCopy(send, owner);
    }
  }

  /** Only a lookup can show that nobody has a name. */
  private @Nullable Profile leasedOwnerOf(Send send) {
    Profile owner = owners.ownerOf(send.key);
    return owner == null || (send.named && !owner.name().equals(send.key)) ? null : owner;
  }

  /** The places in the table are shared as memory is: no holder gets more than stay free. */
  private boolean hasRoomFor(Send send, @Nullable Profile recipient, int otherSends) {
    Holdings.Holding held = holdings.of(send.holder(recipient));
    return Math.max(0, held.calls()) < MAX_SENDS - otherSends
        && held.bytes() < MAX_BYTES
        && env.memory().admits(held.bytes(), send.memory());
  }

  private void refuse(Send send, @Nullable Profile owner) {
    env.count(Count.REQUESTS_REFUSED);
    String which =
        owner == null ? "are under way" : "of this topic are under way to " + owner.name();
    send.reply.fail(Reason.BUSY, "too many messages " + which + "; nothing was sent, so try later");
  }

  private void hold(Send send) {
    holdings.add(send.holder(send.target), send.memory());
  }

  private void release(Send send) {
    holdings.remove(send.holder(send.target), send.memory());
  }

  @Override
  public void housekeep() {
    owners.expire();
    holdings.clear();
    sends.stream().forEach(this::hold);
  }

  private void resolve(Send send) {
    if (send.byHash == null) {
      resolveKey(send);
      return;
    }
    send.resolving = true;
    hashing.findHolder(
        send.byHash.prefix(),
        send.byHash.key(),
        new Reply<>() {
          @Override
          public void succeed(Name holder) {
            send.resolving = false;
            if (isOpen(send) && send.target == null) {
              send.key = holder;
              resolveKey(send);
            }
          }

          @Override
          public void fail(DiademException failure) {
            send.resolving = false;
            if (failure.reason() == Reason.NOT_FOUND && isOpen(send) && send.target == null) {
              UnicastSender.this.fail(send, Reason.NOT_FOUND, String.valueOf(failure.getMessage()));
            }
          }
        });
  }

  private void resolveKey(Send send) {
    Profile owner = leasedOwnerOf(send);
    if (owner == null) {
      lookUp(send);
    } else {
      send.leased = true;
      sendTo(owner, send);
    }
  }

  /** Of a burst, the first bring leases that the others can use soon after. */
  private void lookUp(Send send) {
    send.leased = false;
    if (!router.hasRoomForSend()) {
      sends.retryOf(send.id).set(RETRY / 10);
      return;
    }
    send.resolving = true;
    long askedAt = env.now();
    router.lookupAndLease(
        send.key,
        new Reply<>() {
          @Override
          public void succeed(Route route) {
            send.resolving = false;
            owners.found(route, askedAt);
            sendTo(route.owner(), send);
          }

          @Override
          public void fail(DiademException failure) {
            send.resolving = false;
          }
        });
  }

  private boolean isOpen(Send send) {
    return send.equals(sends.get(send.id));
  }

  private void sendTo(Profile owner, Send send) {
    if (send.named && !owner.name().equals(send.key)) {
      if (send.byHash == null) {
        fail(send, Reason.NOT_FOUND, "no member is named " + send.key);
      } else {
        sends.retryOf(send.id).set(RETRY / 10);
      }
    } else if (isOpen(send) && send.target == null) {
      release(send);
      if (!hasRoomFor(send, owner, sends.size() - 1)) {
        sends.remove(send.id);
        refuse(send, owner);
        return;
      }
      send.target = owner;
      hold(send);
      if (send.firstSent < 0) {
        extend(send, 0);
      }
      sends.retryOf(send.id).restart();
      sendFirstCopy(send, owner);
    }
  }

  private void sendFirstCopy(Send send, Profile owner) {
    send.firstSent = send.firstSent < 0 ? env.now() : send.firstSent;
    if (send.leased) {
      batches.add(owner, send);
      return;
    }
    send.stamp = new Stamp(env.self(), stamps.times(1));
    if (!transmit(send, owner.ref())) {
      failForFullLink(send);
    }
  }

  private void failForFullLink(Send send) {
    fail(
        send,
        Reason.BUSY,
        "the queue to "
            + requireNonNull(send.target).name()
            + " is full, or this peer's memory is; nothing was sent, so try later");
  }

  private boolean transmit(Send send, PeerRef target) {
    if (target.equals(env.self())) {
      receiver.onUnicast(target, send.wire(env.self()));
      return true;
    }
    send.inLink =
        links.offerCall(
            target,
            send.lane(),
            Message.newBuilder().setUnicast(send.wire(env.self())),
            outcome -> send.onReceipt(outcome, env.now()));
    send.cutOff = !send.inLink;
    return send.inLink;
  }

  private void extend(Send send, long sinceProgress) {
    if (send.limit.extend(sends.timeoutOf(send.id), env.since(send.began), sinceProgress)) {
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
    boolean large = send.lane() == Lane.LARGE_CALLS;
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
    onAck(from, ack.getId(), ack);
    for (int i = 0; i < ack.getMoreIdsCount(); i++) {
      onAck(from, ack.getMoreIds(i), ack);
    }
  }

  private void onAck(PeerRef from, long id, UnicastAck ack) {
    Send send = sends.get(id);
    Profile target = send == null ? null : send.target;
    if (send == null || target == null || !target.ref().equals(from)) {
      return;
    }
    switch (ack.getStatus()) {
      case TAKEN -> {
        sends.remove(id);
        release(send);
        send.reply.succeed(target);
      }
      case NOT_OWNER -> {
        if (ack.getRemembered()) {
          // That peer will refuse every copy.
          renew(id, send);
        }
        lookElsewhere(send);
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

  /** A lease may be long out of date. If a lookup was, the key is changing hands just now. */
  private void lookElsewhere(Send send) {
    owners.refused(send.key);
    release(send);
    send.target = null;
    hold(send);
    send.arrivedAt = -1;
    send.arrivals = 0;
    sends.retryOf(send.id).set(RETRY / 10);
    if (send.leased) {
      lookUp(send);
    }
  }

  /** It goes on as a new message, which is safe while nobody has delivered it. */
  private void renew(long id, Send send) {
    long left = sends.timeoutOf(id).remaining();
    sends.remove(id);
    send.id = stamps.id();
    sends.put(send.id, send, left);
  }

  /** Of the messages that have been sent and have no outcome yet. */
  Stream<Stamp> openStamps() {
    return sends.stream().map(send -> send.stamp).filter(Objects::nonNull);
  }

  private void fail(Send send, Reason reason, String message) {
    if (sends.remove(send.id) != null) {
      release(send);
      send.reply.fail(reason, message);
    }
  }

  @Override
  public void tick() {
    sends.tick(this::retry, this::timeOut);
  }

  @Override
  public void flush() {
    receiver.flush();
    batches.flush(sends.size(), this::isOpen, this::failForFullLink);
  }

  private void retry(long id, Send send) {
    send.limit.repair(sends.timeoutOf(id), env.since(send.began));
    if (id != send.id || !Delivery.isWellFormed(send.wire(env.self()).getMessage())) {
      env.count(Count.REPAIRS);
      sends.remove(id);
    } else if (send.target == null && !send.resolving) {
      resolve(send);
    } else if (send.target != null && send.stamp != null) {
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
