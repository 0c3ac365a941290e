package dev.diadem.internal.routing;

import dev.diadem.DiademException.Reason;
import dev.diadem.internal.identity.Arc;
import dev.diadem.internal.identity.BadValue;
import dev.diadem.internal.identity.Key;
import dev.diadem.internal.identity.Name;
import dev.diadem.internal.identity.PeerRef;
import dev.diadem.internal.identity.Profile;
import dev.diadem.internal.kernel.Capacity;
import dev.diadem.internal.kernel.Count;
import dev.diadem.internal.kernel.Deadline;
import dev.diadem.internal.kernel.Env;
import dev.diadem.internal.kernel.Layer;
import dev.diadem.internal.kernel.Reply;
import dev.diadem.internal.kernel.RequestTable;
import dev.diadem.internal.link.Outcome;
import dev.diadem.internal.overlay.NeighborTable;
import dev.diadem.internal.overlay.Overlay;
import dev.diadem.internal.overlay.OverlayComponent;
import dev.diadem.internal.ownership.Ownership;
import dev.diadem.proto.LookupReply;
import dev.diadem.proto.LookupRequest;
import dev.diadem.proto.LookupRequestOrBuilder;
import dev.diadem.proto.Message;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Finds a key's owner. Each hop goes to the neighbour closest to the key without passing it. No
 * join or leave drops a request: one whose key is changing hands waits, and a leaver passes on
 * those that still reach it. The asker repeats its request all the same, since a peer may crash
 * while it has it.
 */
public final class Router extends OverlayComponent implements Layer {
  public static final long TIMEOUT = 5 * Env.SECOND;

  private static final long RETRY = 300 * Env.MILLISECOND;

  private static final int MAX_REQUESTS = 8192;
  private static final long RETRY_WAITING = 10 * Env.MILLISECOND;

  /** Time for what we sent to arrive, and for the message that follows a lookup to reach us. */
  private static final long LINGER = 200 * Env.MILLISECOND;

  /** Only a bare sorted list has routes this long. */
  private static final int MAX_HOPS = 1024;

  private record Request(Key key, boolean wantsLease, Reply<Route> reply) {}

  private final Ownership ownership;
  private final OwnerLeases leases;

  @Capacity(MAX_REQUESTS)
  private final RequestTable<Long, Request> requests;

  /** Anybody's requests that can go no further just now. */
  @Capacity(MAX_REQUESTS)
  private final RequestTable<Long, LookupRequest> waiting;

  private final Deadline lingering;

  public Router(Overlay overlay, Ownership ownership) {
    super(overlay);
    this.ownership = ownership;
    this.leases = new OwnerLeases(overlay);
    this.requests =
        new RequestTable<>(
            env,
            MAX_REQUESTS,
            () -> Deadline.adaptive(env, RETRY),
            () -> new Deadline(env, TIMEOUT));
    this.waiting =
        new RequestTable<>(
            env,
            MAX_REQUESTS,
            () -> Deadline.adaptive(env, RETRY_WAITING),
            () -> new Deadline(env, TIMEOUT));
    this.lingering = Deadline.adaptive(env, LINGER);
  }

  public void lookup(Key key, Reply<Route> reply) {
    begin(new Request(key, false, reply));
  }

  /** Likewise, and asks the owner for a lease. */
  public void lookupAndLease(Key key, Reply<Route> reply) {
    begin(new Request(key, true, reply));
  }

  /** Sends leave half of the table to the lookups that users ask for. */
  public boolean hasRoomForSend() {
    return requests.size() < MAX_REQUESTS / 2;
  }

  private void begin(Request request) {
    if (requests.isFull()) {
      request.reply.fail(Reason.BUSY, MAX_REQUESTS + " requests are under way; try later");
      return;
    }
    env.count(Count.LOOKUPS);
    long id = env.random().nextLong();
    requests.put(id, request);
    start(id, request);
  }

  private void start(long id, Request request) {
    onRequest(
        LookupRequest.newBuilder()
            .setRequest(id)
            .setOrigin(env.self().wire())
            .setKey(request.key.bytes())
            .setWantsLease(request.wantsLease)
            .build());
  }

  public void onRequest(LookupRequest arrived) {
    if (arrived.getPathCount() < MAX_HOPS) {
      LookupRequest.Builder lookup = arrived.toBuilder().addPath(env.name().bytes());
      if (!forward(lookup)) {
        hold(lookup.build());
      }
    }
  }

  /** Whether a leaver must stay a little longer, so that no request is lost with it. */
  public boolean isBusy() {
    return !waiting.isEmpty() || leases.isNotifying() || !lingering.wakeWhenDue().isDue();
  }

  /** A leaver has answered a message, and that answer must arrive. */
  public void linger() {
    lingering.restart();
  }

  private void hold(LookupRequest lookup) {
    if (waiting.isFull()) {
      env.count(Count.OVERFLOWS);
    } else {
      waiting.put(env.random().nextLong(), lookup);
    }
  }

  /** Passes a request on or answers it. Says whether it could. */
  private boolean forward(LookupRequest.Builder lookup) {
    Key key = Key.of(lookup.getKey());
    PeerRef next = env.leaveAnnounced() ? wayBack(lookup) : nextHop(key, lookup);
    if (next != null) {
      LookupRequest onward = lookup.build();
      lingering.restart();
      return links.offer(
          next,
          Message.newBuilder().setLookupRequest(onward),
          outcome -> {
            if (outcome == Outcome.UNKNOWN) {
              hold(onward);
            }
          });
    }
    if (!ownership.owns(key)) {
      return false;
    }
    lingering.restart();
    answer(lookup);
    return true;
  }

  /** A leaver has no table to route by. It turns to a peer that stays, or else to the asker. */
  private @Nullable PeerRef wayBack(LookupRequest.Builder lookup) {
    lookup.setWrapped(false);
    return Stream.concat(overlay.edges().stream(), Stream.of(PeerRef.of(lookup.getOrigin())))
        .filter(
            peer ->
                !peer.equals(env.self()) && !overlay.isLeaving(peer) && !detector.isSuspect(peer))
        .findFirst()
        .orElse(null);
  }

  private @Nullable PeerRef nextHop(Key key, LookupRequest.Builder lookup) {
    if (key.isBefore(env.name()) && overlay.table().left() == null) {
      lookup.setWrapped(true);
    }
    PeerRef next = nextHop(key, lookup, hop -> !detector.isSuspect(hop));
    // If only a suspect is closer, claiming its keys would be wrong, so the request waits for it.
    return next != null ? next : nextHop(key, lookup, hop -> true);
  }

  private @Nullable PeerRef nextHop(
      Key key, LookupRequestOrBuilder lookup, Predicate<PeerRef> usable) {
    NeighborTable table = overlay.table();
    if (lookup.getWrapped()) {
      return table.towardEnd(usable);
    }
    PeerRef next = table.toward(key, usable);
    PeerRef left = table.left();
    // From the right, the last step has to pass the key to reach its owner.
    return next == null && key.isBefore(env.name()) && left != null && usable.test(left)
        ? left
        : next;
  }

  private void answer(LookupRequest.Builder lookup) {
    var reply =
        LookupReply.newBuilder()
            .setRequest(lookup.getRequest())
            .setOwner(env.profile().wire())
            .addAllPath(lookup.getPathList());
    PeerRef origin = PeerRef.of(lookup.getOrigin());
    Arc range = ownership.range();
    if (lookup.getWantsLease() && range != null && leases.grant(origin)) {
      reply.setLeasedUntil(range.to().bytes());
    }
    if (origin.equals(env.self())) {
      onReply(reply.build());
    } else {
      links.send(origin, Message.newBuilder().setLookupReply(reply));
    }
  }

  public void onReply(LookupReply reply) {
    Profile owner = Profile.of(reply.getOwner());
    var route =
        new Route(
            owner,
            reply.getPathList().stream().map(Name::of).toList(),
            reply.getLeasedUntil().isEmpty()
                ? null
                : new Arc(owner.name(), Name.of(reply.getLeasedUntil())));
    env.count(Count.LOOKUP_REPLIES);
    Request request = requests.remove(reply.getRequest());
    if (request != null) {
      env.count(Count.LOOKUP_HOPS, route.hops());
      request.reply.succeed(route);
    }
  }

  @Override
  public void housekeep() {
    leases.housekeep();
  }

  /** What a holder sent before it had its notice may still be on its way. */
  @Override
  public void flush() {
    if (env.leaveAnnounced() && leases.isNotifying()) {
      linger();
    }
    leases.flush();
  }

  @Override
  public void tick() {
    requests.tick(this::repeat, this::timeOut);
    waiting.tick(this::resume, lookup -> {});
  }

  private void repeat(long id, Request request) {
    env.count(Count.LOOKUP_REPEATS);
    start(id, request);
  }

  private void resume(long token, LookupRequest lookup) {
    try {
      if (forward(lookup.toBuilder().setWrapped(lookup.getWrapped() && isBelowAllNames(lookup)))) {
        waiting.remove(token);
      }
    } catch (BadValue corrupt) {
      env.count(Count.REPAIRS);
      waiting.remove(token);
    }
  }

  /** The peer that took it to be so may have been a joiner with no left neighbour yet. */
  private boolean isBelowAllNames(LookupRequest lookup) {
    PeerRef next = ownership.ring().next();
    return next == null || Key.of(lookup.getKey()).isBefore(next.name());
  }

  private void timeOut(Request request) {
    env.count(Count.LOOKUP_TIMEOUTS);
    request.reply.fail(
        Reason.OUTCOME_UNKNOWN, "the key's owner did not answer within 5s; try again");
  }
}
