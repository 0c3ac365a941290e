package dev.diadem.internal.routing;

import dev.diadem.DiademException.Reason;
import dev.diadem.internal.identity.Key;
import dev.diadem.internal.identity.Name;
import dev.diadem.internal.identity.PeerRef;
import dev.diadem.internal.identity.Profile;
import dev.diadem.internal.kernel.ArbitraryState;
import dev.diadem.internal.kernel.Count;
import dev.diadem.internal.kernel.Deadline;
import dev.diadem.internal.kernel.Env;
import dev.diadem.internal.kernel.Layer;
import dev.diadem.internal.kernel.Reply;
import dev.diadem.internal.kernel.RequestTable;
import dev.diadem.internal.link.Receipt;
import dev.diadem.internal.overlay.NeighborTable;
import dev.diadem.internal.overlay.Overlay;
import dev.diadem.internal.overlay.OverlayComponent;
import dev.diadem.internal.ownership.Ownership;
import dev.diadem.proto.LookupReply;
import dev.diadem.proto.LookupRequest;
import dev.diadem.proto.LookupRequestOrBuilder;
import dev.diadem.proto.Message;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * Finds a key's owner. Each hop goes to the neighbour closest to the key without passing it. The
 * asker repeats its request until it is answered, so no other peer keeps state for it, and one that
 * arrives while its key is changing hands is simply dropped.
 */
public final class Router extends OverlayComponent implements Layer {
  public static final long TIMEOUT = 5 * Env.SECOND;

  private static final long RETRY = 300 * Env.MILLISECOND;

  private static final int MAX_REQUESTS = 8192;

  /** Only a bare sorted list has routes this long. */
  private static final int MAX_HOPS = 1024;

  private record Request(Key key, Reply<Route> reply) {}

  private final Ownership ownership;
  private final RequestTable<Long, Request> requests;

  public Router(Overlay overlay, Ownership ownership) {
    super(overlay);
    this.ownership = ownership;
    this.requests =
        new RequestTable<>(
            MAX_REQUESTS, () -> Deadline.adaptive(env, RETRY), () -> new Deadline(env, TIMEOUT));
  }

  public void lookup(Key key, Reply<Route> reply) {
    if (requests.isFull()) {
      reply.fail(Reason.BUSY, MAX_REQUESTS + " requests are under way; try later");
      return;
    }
    env.count(Count.LOOKUPS);
    long id = env.random().nextLong();
    requests.put(id, new Request(key, reply));
    start(id, key);
  }

  private void start(long id, Key key) {
    forward(
        LookupRequest.newBuilder().setRequest(id).setOrigin(env.self().wire()).setKey(key.bytes()));
  }

  public void onRequest(LookupRequest lookup) {
    forward(lookup.toBuilder());
  }

  private void forward(LookupRequest.Builder lookup) {
    if (lookup.getPathCount() >= MAX_HOPS) {
      return;
    }
    lookup.addPath(env.name().bytes());
    Key key = Key.of(lookup.getKey());
    NeighborTable table = overlay.table();
    if (key.isBefore(env.name()) && table.left() == null) {
      lookup.setWrapped(true);
    }
    PeerRef next = nextHop(key, lookup, hop -> !detector.isSuspect(hop));
    if (next == null) {
      // Only a suspect is closer. Claiming its keys would be wrong, so the request waits for it.
      next = nextHop(key, lookup, hop -> true);
    }
    if (next != null) {
      links.offer(next, Message.newBuilder().setLookupRequest(lookup), Receipt.NONE);
    } else if (ownership.owns(key)) {
      answer(lookup);
    }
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
    if (origin.equals(env.self())) {
      onReply(reply.build());
    } else {
      links.send(origin, Message.newBuilder().setLookupReply(reply));
    }
  }

  public void onReply(LookupReply reply) {
    var route =
        new Route(
            Profile.of(reply.getOwner()), reply.getPathList().stream().map(Name::of).toList());
    Request request = requests.remove(reply.getRequest());
    if (request != null) {
      env.count(Count.LOOKUP_HOPS, route.hops());
      request.reply.succeed(route);
    }
  }

  @Override
  public void tick() {
    requests.tick((id, request) -> start(id, request.key), this::timeOut);
  }

  private void timeOut(Request request) {
    env.count(Count.LOOKUP_TIMEOUTS);
    request.reply.fail(
        Reason.OUTCOME_UNKNOWN, "the key's owner did not answer within 5s; try again");
  }

  @Override
  public void scramble(ArbitraryState arbitrary) {
    requests.scramble(
        arbitrary, arbitrary::anyLong, id -> new Request(arbitrary.name(), Reply.ignored()));
  }
}
