package dev.diadem.internal.services.hashing;

import static java.util.Objects.requireNonNull;

import dev.diadem.DiademException.Reason;
import dev.diadem.internal.identity.Interval;
import dev.diadem.internal.identity.Key;
import dev.diadem.internal.identity.Name;
import dev.diadem.internal.identity.PeerRef;
import dev.diadem.internal.identity.Profile;
import dev.diadem.internal.kernel.Capacity;
import dev.diadem.internal.kernel.ClusterWide;
import dev.diadem.internal.kernel.Count;
import dev.diadem.internal.kernel.Deadline;
import dev.diadem.internal.kernel.Env;
import dev.diadem.internal.kernel.Layer;
import dev.diadem.internal.kernel.Reply;
import dev.diadem.internal.kernel.RequestTable;
import dev.diadem.internal.link.Receipt;
import dev.diadem.internal.overlay.AntiEntropy;
import dev.diadem.internal.overlay.Overlay;
import dev.diadem.internal.overlay.OverlayComponent;
import dev.diadem.internal.overlay.numbers.NumberedTopology;
import dev.diadem.internal.ownership.Ownership;
import dev.diadem.internal.routing.Route;
import dev.diadem.internal.routing.Router;
import dev.diadem.internal.services.members.Membership;
import dev.diadem.internal.services.messaging.Messaging;
import dev.diadem.proto.HashLookup;
import dev.diadem.proto.HashLookupReply;
import dev.diadem.proto.Message;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.OptionalLong;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Finds the holder of a hash. Each hop goes to the closest peer of the prefix that it knows. That
 * ends at the holder if every peer knows somebody beyond each bit of its mask, as it does from the
 * member list or from the links of SKIP+. Otherwise the asker searches the whole prefix, and so it
 * does when a request gets no answer at all, which is what the release 46989d7 makes of one. Where
 * there is a list by number, a request with no prefix goes by {@link NumberHop}s, which find the
 * holder but not its region.
 */
public final class HashRouter extends OverlayComponent implements Layer {
  private static final int MAX_REQUESTS = 8192;
  private static final int MAX_SEARCHES = 64;
  private static final int MAX_HOPS = 256;
  private static final long RETRY = 200 * Env.MILLISECOND;
  private static final long LONGEST_SILENCE = Env.SECOND;

  /** For so long after meeting the older release, requests search at once. */
  private static final long OLD_RELEASE_REMEMBERED = 30 * Env.SECOND;

  private enum Goal {
    HOLDER,
    REGION
  }

  private static final class Request {
    final Goal goal;
    final String prefix;
    final long hash;
    final long began;
    final Reply<HashRoute> reply;
    long heardAt;
    boolean wantsSearch;

    Request(Goal goal, String prefix, long hash, long began, Reply<HashRoute> reply) {
      this.goal = goal;
      this.prefix = prefix;
      this.hash = hash;
      this.began = began;
      this.reply = reply;
      this.heardAt = began;
    }
  }

  private final Router router;
  private final Ownership ownership;
  private final Membership members;
  private final Messaging messaging;
  private final AntiEntropy checks;

  @Capacity(MAX_REQUESTS)
  @ClusterWide
  private final RequestTable<Long, Request> requests;

  /** When the search began that is under way in each prefix. Later requests wait for the next. */
  @Capacity(MAX_SEARCHES)
  private final Map<String, Long> searches = new HashMap<>();

  private boolean searchesDue;
  private long metOldReleaseAt = -1;

  public HashRouter(
      Overlay overlay,
      Router router,
      Ownership ownership,
      Membership members,
      Messaging messaging,
      AntiEntropy checks) {
    super(overlay);
    this.router = router;
    this.ownership = ownership;
    this.members = members;
    this.messaging = messaging;
    this.checks = checks;
    this.requests =
        new RequestTable<>(
            env,
            MAX_REQUESTS,
            () -> Deadline.adaptive(env, RETRY),
            () -> new Deadline(env, Router.TIMEOUT));
  }

  /** Whether requests go from hop to hop. If not, each is a search. */
  public boolean routes() {
    return !env.settings().tuning().localView() || overlay.topology().hasLevelsByBits();
  }

  /** The mask of this peer's own region by what it knows, if that is enough to tell. */
  public OptionalLong ownMask(String prefix) {
    return routes()
        ? OptionalLong.of(Region.maskAmong(env.name(), knownIn(Interval.ofPrefix(prefix))))
        : OptionalLong.empty();
  }

  private List<PeerRef> knownIn(Interval names) {
    var known = new ArrayList<>(members.in(names));
    overlay.neighbors().stream().filter(peer -> names.contains(peer.name())).forEach(known::add);
    return known;
  }

  private boolean knowsItsPlace() {
    return ownership.range() != null
        && !env.leaving()
        && !overlay.relinking(detector::isPresumedDead);
  }

  /** Finds the holder's name. The member list gives it without a message. */
  public void findName(String prefix, Key key, Reply<Name> reply) {
    long hash = Region.hashOf(key);
    PeerRef listed =
        env.settings().tuning().localView() || !knowsItsPlace()
            ? null
            : Region.closest(knownIn(Interval.ofPrefix(prefix)), hash);
    if (listed != null) {
      reply.succeed(listed.name());
    } else if (requests.size() < MAX_REQUESTS / 2) {
      lookup(prefix, hash, reply.from(found -> found.route().owner().name()));
    } else {
      refuse(reply);
    }
  }

  /** The result need not have any {@link HashRoute#holders}. */
  public void lookup(String prefix, long hash, Reply<HashRoute> reply) {
    begin(Goal.HOLDER, prefix, hash, reply);
  }

  /** Likewise, and also finds the holder's region. */
  public void lookupRegion(String prefix, long hash, Reply<HashRoute> reply) {
    begin(Goal.REGION, prefix, hash, reply);
  }

  private void begin(Goal goal, String prefix, long hash, Reply<HashRoute> reply) {
    if (requests.isFull()) {
      refuse(reply);
      return;
    }
    env.count(Count.HASH_LOOKUPS);
    long id = env.random().nextLong();
    var request = new Request(goal, prefix, hash, env.now(), reply);
    requests.put(id, request);
    start(id, request);
  }

  private static void refuse(Reply<?> reply) {
    reply.fail(Reason.BUSY, "too many lookups by hash are under way; try later");
  }

  private boolean goesByNumber(Request request) {
    return !routes()
        && request.goal == Goal.HOLDER
        && request.prefix.isEmpty()
        && overlay.topology() instanceof NumberedTopology;
  }

  private void start(long id, Request request) {
    boolean byNumber = goesByNumber(request);
    if (!(routes() || byNumber)
        || env.since(metOldReleaseAt) < OLD_RELEASE_REMEMBERED
        || env.since(request.heardAt) > LONGEST_SILENCE + env.localHealth().allowance()) {
      request.wantsSearch = true;
      searchesDue = true;
    }
    if (routes() || byNumber) {
      var lookup =
          HashLookup.newBuilder()
              .setRequest(id)
              .setOrigin(env.self().wire())
              .setPrefix(request.prefix)
              .setHash(request.hash);
      onLookup((byNumber ? lookup.setPoint(request.hash) : lookup).build());
    }
  }

  public void onLookup(HashLookup arrived) {
    if (arrived.getPathCount() >= MAX_HOPS) {
      return;
    }
    HashLookup lookup = arrived.toBuilder().addPath(env.name().bytes()).build();
    if (routes()) {
      stepByBits(lookup);
    } else if (lookup.hasPoint() && overlay.topology() instanceof NumberedTopology topology) {
      stepByNumber(lookup, topology);
    }
  }

  private void stepByBits(HashLookup lookup) {
    Interval names = Interval.ofPrefix(lookup.getPrefix());
    List<PeerRef> known = knownIn(names);
    List<PeerRef> better = betterThanUs(known, names, lookup.getHash());
    PeerRef next =
        better.isEmpty()
            ? towardPrefix(names)
            : Region.closest(better.stream().filter(this::isUsable).toList(), lookup.getHash());
    if (passOn(lookup, next)) {
      return;
    }
    var reply = HashLookupReply.newBuilder();
    if (better.isEmpty() && knowsItsPlace()) {
      if (names.contains(env.name())) {
        reply = found(lookup).setMask(Region.maskAmong(env.name(), known));
      } else if (messaging.vacant(names)) {
        reply.setStatus(HashLookupReply.Status.VACANT);
      }
    }
    answer(lookup, reply);
  }

  private void stepByNumber(HashLookup lookup, NumberedTopology topology) {
    var hop =
        NumberHop.of(
            lookup, topology, env.self(), overlay.table(), this::isUsable, checks::hasAgreed);
    if (env.self().equals(hop.next())) {
      router.linger();
      answer(lookup, knowsItsPlace() ? found(lookup) : HashLookupReply.newBuilder());
    } else if (!passOn(
        lookup.toBuilder().setPoint(hop.point()).setGreedy(hop.greedy()).build(), hop.next())) {
      answer(lookup, HashLookupReply.newBuilder());
    }
  }

  private boolean passOn(HashLookup lookup, @Nullable PeerRef next) {
    router.linger();
    return next != null
        && links.offer(next, Message.newBuilder().setHashLookup(lookup), Receipt.NONE);
  }

  private HashLookupReply.Builder found(HashLookup lookup) {
    return HashLookupReply.newBuilder()
        .setStatus(HashLookupReply.Status.FOUND)
        .setHolder(env.profile().wire())
        .addAllPath(lookup.getPathList());
  }

  private void answer(HashLookup lookup, HashLookupReply.Builder reply) {
    PeerRef origin = PeerRef.of(lookup.getOrigin());
    reply.setRequest(lookup.getRequest());
    if (origin.equals(env.self())) {
      onReply(reply.build());
    } else {
      links.send(origin, Message.newBuilder().setHashLookupReply(reply));
    }
  }

  private List<PeerRef> betterThanUs(List<PeerRef> known, Interval names, long hash) {
    return names.contains(env.name())
        ? known.stream().filter(peer -> Region.isCloser(peer.name(), env.name(), hash)).toList()
        : known;
  }

  private @Nullable PeerRef towardPrefix(Interval names) {
    return names.contains(env.name()) ? null : overlay.table().toward(names.from(), this::isUsable);
  }

  private boolean isUsable(PeerRef peer) {
    return !detector.isSuspect(peer) && !overlay.isLeaving(peer);
  }

  public void onReply(HashLookupReply reply) {
    Request request = requests.get(reply.getRequest());
    if (request == null) {
      return;
    }
    switch (reply.getStatus()) {
      case FOUND -> {
        Profile holder = Profile.of(reply.getHolder());
        var route = new Route(holder, reply.getPathList().stream().map(Name::of).toList(), null);
        requests.remove(reply.getRequest());
        List<Holder> holders =
            goesByNumber(request) ? List.of() : List.of(new Holder(holder.ref(), reply.getMask()));
        succeed(request, new HashRoute(route, holders, false));
      }
      case VACANT -> {
        requests.remove(reply.getRequest());
        failAsVacant(request);
      }
      default -> request.heardAt = env.now();
    }
  }

  private void succeed(Request request, HashRoute found) {
    env.count(Count.HASH_LOOKUP_HOPS, found.route().hops());
    request.reply.succeed(found);
  }

  private static void failAsVacant(Request request) {
    request.reply.fail(Reason.NOT_FOUND, "no member's name starts with " + request.prefix);
  }

  private void search(String prefix) {
    long began = env.now();
    env.count(Count.HASH_SEARCHES);
    searches.put(prefix, began);
    Roster.search(messaging, Interval.ofPrefix(prefix), roster -> onRoster(prefix, began, roster));
  }

  private void onRoster(String prefix, long began, Roster roster) {
    searches.remove(prefix, began);
    searchesDue = true;
    if (roster.oldRelease()) {
      metOldReleaseAt = env.now();
    }
    Predicate<Request> served =
        request -> request.prefix.equals(prefix) && env.since(request.began) >= env.since(began);
    if (!roster.complete()) {
      requests.stream().filter(served).forEach(request -> request.wantsSearch = false);
      return;
    }
    var holders = HolderIndex.ofEveryone(roster.refs());
    var profiles = new HashMap<PeerRef, Profile>();
    roster.peers().forEach(profile -> profiles.put(profile.ref(), profile));
    for (Request request : requests.removeIf(served)) {
      Holder holder = holders.holderOf(request.hash);
      if (holder == null) {
        failAsVacant(request);
      } else {
        List<Name> path = Stream.of(env.name(), holder.peer().name()).distinct().toList();
        var route = new Route(requireNonNull(profiles.get(holder.peer())), path, null);
        succeed(request, new HashRoute(route, holders.all(), roster.oldRelease()));
      }
    }
  }

  @Override
  public void housekeep() {
    searches.values().removeIf(began -> env.since(began) > Router.TIMEOUT);
  }

  @Override
  public void tick() {
    if (env.leaveAnnounced()) {
      // Its repeats would keep a leaver's oracle from agreeing.
      requests.removeIf(request -> true).forEach(this::timeOut);
    }
    requests.tick(this::start, this::timeOut);
  }

  private void timeOut(Request request) {
    env.count(Count.HASH_LOOKUP_TIMEOUTS);
    request.reply.fail(
        Reason.OUTCOME_UNKNOWN,
        Objects.requireNonNullElse(
            ownership.whyNoMember(), "the key's holder was not found within 5s; try again"));
  }

  /** A search that ends at once may leave others due. */
  @Override
  public void flush() {
    if (!searchesDue) {
      return;
    }
    searchesDue = false;
    List<String> wanted =
        requests.stream()
            .filter(request -> request.wantsSearch)
            .map(request -> request.prefix)
            .distinct()
            .toList();
    for (String prefix : wanted) {
      if (searches.size() < MAX_SEARCHES && !searches.containsKey(prefix)) {
        search(prefix);
      }
    }
    if (searchesDue) {
      env.wakeIn(0);
    }
  }
}
