package dev.diadem.internal.ownership;

import dev.diadem.internal.discovery.Discovery;
import dev.diadem.internal.failure.Absence;
import dev.diadem.internal.identity.Arc;
import dev.diadem.internal.identity.Interval;
import dev.diadem.internal.identity.Key;
import dev.diadem.internal.identity.Name;
import dev.diadem.internal.identity.PeerRef;
import dev.diadem.internal.kernel.Capacity;
import dev.diadem.internal.kernel.Count;
import dev.diadem.internal.kernel.Deadline;
import dev.diadem.internal.kernel.Env;
import dev.diadem.internal.kernel.Layer;
import dev.diadem.internal.overlay.NeighborTable;
import dev.diadem.internal.overlay.Overlay;
import dev.diadem.internal.overlay.OverlayComponent;
import dev.diadem.internal.ownership.Handshake.Kind;
import dev.diadem.internal.path.RoundTrip;
import dev.diadem.proto.Message;
import dev.diadem.proto.RangeRequest;
import dev.diadem.proto.RangeStep;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * Moves key ranges by handshake, so that one peer has given a key up before another takes it. A
 * handler serves one request at a time: those of the peers just to its right.
 */
public final class Ownership extends OverlayComponent implements Layer {
  /** After this a handshake is given up, and a leaver goes on without it. */
  public static final long DEADLINE = OwnedRange.DEADLINE;

  private static final long ASK_AGAIN = 100 * Env.MILLISECOND;
  private static final int MAX_WAITING = 256;

  /** Seven steps, and links to open. */
  private static final int ROUND_TRIPS = 4;

  /**
   * A request that waits to be served.
   *
   * @param successor where a leaver's range ends, or null for a joiner
   */
  private record Waiting(@Nullable PeerRef successor, long since) {}

  private final Discovery discovery;
  private final Ring ring;
  private final OwnedRange owned;
  private final Predecessor predecessor;

  @Capacity(MAX_WAITING)
  private final Map<PeerRef, Waiting> waiting = new LinkedHashMap<>();

  private final Deadline nextRequest;
  private final Deadline busyUntil;
  private final Deadline unsettled;

  /** The handshake that we are the handler or the subject of. */
  private @Nullable Handshake busy;

  public Ownership(Overlay overlay, Discovery discovery) {
    super(overlay);
    this.discovery = discovery;
    this.owned = new OwnedRange(env, this::allowance);
    this.predecessor = new Predecessor(env, this::allowance);
    this.unsettled = new Deadline(env, DEADLINE);
    this.ring = new Ring(overlay, this::isStayingOwner, this::yieldTo);
    this.nextRequest = Deadline.adaptive(env, ASK_AGAIN);
    this.busyUntil = Deadline.stretched(env, DEADLINE, this::allowance);
  }

  /** How much longer a handshake takes because of the slowest peer that may be in it. */
  private long allowance() {
    // After an overload each path's estimate stays high until its next sample, while the host's
    // fades.
    long everyone = env.localHealth().allowance();
    if (everyone > 0) {
      return ROUND_TRIPS / 2 * everyone;
    }
    long slowest = slowestOf(overlay.table().nearest());
    if (busy != null) {
      slowest =
          Math.max(slowest, slowestOf(List.of(busy.handler(), busy.subject(), busy.successor())));
    }
    // A partner that is gone gives no sample that would correct a stray estimate.
    return ROUND_TRIPS * Math.min(slowest, RoundTrip.LONGEST_AWAITED);
  }

  private long slowestOf(List<PeerRef> partners) {
    long slowest = 0;
    for (PeerRef partner : partners) {
      slowest = Math.max(slowest, paths.allowance(partner));
    }
    return slowest;
  }

  public Ring ring() {
    return ring;
  }

  @Override
  public void onTableChanged(NeighborTable before, NeighborTable after) {
    PeerRef left = after.left();
    if (!Objects.equals(before.left(), left)) {
      nextRequest.set(0);
      if (left != null && isStayingOwner()) {
        var notice = RangeRequest.newBuilder().setSubject(env.self().wire()).setOwner(true);
        links.send(left, Message.newBuilder().setRangeRequest(notice));
      }
    }
  }

  @Override
  public void onFailed(PeerRef peer) {
    if (peer.equals(owned.successor())) {
      busy = null;
      owned.followList();
    }
    if (predecessor.is(peer)) {
      predecessor.followList();
    }
  }

  @Override
  public void onAbsence(Absence absence) {
    unsettled.restart();
  }

  /**
   * Whether, by the handshakes that we took part in, no member has its name in an interval that
   * lies to one side of us. That is certain under joins and leaves. After another fault, see {@link
   * #settled}.
   */
  public boolean vouchesFor(Interval interval) {
    Arc range = owned.range();
    if (range == null) {
      return false;
    }
    if (interval.from().isBefore(env.name())) {
      return predecessor.precedes(interval);
    }
    return !env.name().isBefore(range.to()) || interval.onwardFrom(range.to()).isEmpty();
  }

  /** All that we {@link #vouchesFor vouch for}, with our own name, or null if we own nothing. */
  public @Nullable Interval gap() {
    Arc range = owned.range();
    if (range == null) {
      return null;
    }
    Interval open = predecessor.beyond();
    return env.name().isBefore(range.to()) ? open.below(range.to()) : open;
  }

  /** Whether our bounds have, for the length of a deadline, changed by handshakes alone. */
  public boolean settled() {
    return unsettled.isDue();
  }

  public @Nullable Arc range() {
    return owned.range();
  }

  /** Why this peer's own calls can get no answer, or null if it is a member. */
  public @Nullable String whyNoMember() {
    if (env.leaving()) {
      return "this peer is leaving; ask another";
    }
    return range() == null ? "this peer has not joined a cluster yet; check its seeds" : null;
  }

  public boolean owns(Key key) {
    Arc range = owned.range();
    return range != null && range.contains(key);
  }

  /** Whether a leaver has nothing left to hand over. */
  public boolean released() {
    return owned.successor() == null && busy == null;
  }

  private boolean isStayingOwner() {
    return owned.successor() != null && !env.leaving();
  }

  /** When clusters merge, two peers own the same keys. Giving keys up needs no handshake. */
  private void yieldTo(PeerRef owner) {
    if (busy == null
        && owns(owner.name())
        && !owner.name().equals(env.name())
        && !overlay.isLeaving(owner)) {
      owned.endAt(owner);
      unsettled.restart();
    }
  }

  public void onRequest(RangeRequest request) {
    PeerRef subject = PeerRef.of(request.getSubject());
    PeerRef further = request.getWrapped() ? overlay.table().towardEnd(peer -> true) : null;
    if (request.getOwner()) {
      yieldTo(subject);
    } else if (further != null) {
      links.send(further, Message.newBuilder().setRangeRequest(request));
    } else if (waiting.size() < MAX_WAITING && !subject.name().equals(env.name())) {
      waiting.put(
          subject,
          new Waiting(
              request.hasSuccessor() ? PeerRef.of(request.getSuccessor()) : null, env.now()));
    }
  }

  /**
   * Serves the first request that is ours to serve. The others may become so, and wait a little.
   */
  private void serve() {
    waiting.values().removeIf(request -> env.since(request.since) > 2 * ASK_AGAIN);
    if (busy != null || owned.successor() == null) {
      return;
    }
    for (var entry : List.copyOf(waiting.entrySet())) {
      PeerRef subject = entry.getKey();
      PeerRef end = owned.successor();
      PeerRef leaversEnd = entry.getValue().successor;
      if (busy != null || end == null || env.leaving()) {
        return;
      }
      if (subject.equals(end)) {
        waiting.remove(subject);
        if (leaversEnd != null) {
          begin(
              new Handshake(env.random().nextLong(), Kind.LEAVE, env.self(), subject, leaversEnd));
        } else {
          links.send(
              subject,
              new Handshake(0, Kind.JOIN, env.self(), subject, subject).message(Handshake.DECLINE));
        }
      } else if (leaversEnd == null && owns(subject.name())) {
        waiting.remove(subject);
        begin(new Handshake(env.random().nextLong(), Kind.JOIN, env.self(), subject, end));
      }
    }
  }

  private void begin(Handshake handshake) {
    owned.stopFollowing();
    engage(handshake);
    send(handshake, 1);
  }

  private void engage(Handshake handshake) {
    busy = handshake;
    busyUntil.restart();
  }

  private void send(Handshake handshake, int step) {
    PeerRef recipient = handshake.recipientOf(step);
    if (recipient.equals(env.self())) {
      onStep(handshake, step);
    } else {
      links.send(recipient, handshake.message(step));
    }
  }

  public void onStep(RangeStep step) {
    onStep(Handshake.of(step), step.getStep());
  }

  private void onStep(Handshake handshake, int step) {
    if (handshake.successor().equals(env.self())) {
      asSuccessor(handshake, step);
    }
    boolean proceed;
    if (handshake.subject().equals(env.self())) {
      proceed = asSubject(handshake, step);
    } else if (handshake.handler().equals(env.self())) {
      proceed = asHandler(handshake, step);
    } else {
      proceed = true;
      if (handshake.leave() && env.leaving() && busy == null) {
        // The peer to our left is going, so its handler is about to be ours.
        request(handshake.handler(), RangeRequest.newBuilder());
      }
    }
    if (proceed && step != Handshake.DECLINE && step != Handshake.FINISH) {
      send(handshake, step + 1);
    }
  }

  private void asSuccessor(Handshake handshake, int step) {
    if (!handshake.leave() && step == Handshake.INTRODUCE) {
      predecessor.onJoin(handshake.subject());
    } else if (handshake.leave()
        && step == Handshake.BYPASS
        && predecessor.is(handshake.subject())) {
      predecessor.become(handshake.handler());
    }
  }

  private boolean asHandler(Handshake handshake, int step) {
    if (!handshake.equals(busy)) {
      return false;
    }
    if (step == Handshake.CEDE && !handshake.leave()) {
      owned.endAt(handshake.subject());
    } else if (step == Handshake.TORN_DOWN) {
      owned.endAt(handshake.leave() ? handshake.successor() : handshake.subject());
      env.count(Count.HANDOVERS);
    }
    busy = step == Handshake.TORN_DOWN || step == Handshake.DECLINE ? null : busy;
    return true;
  }

  private boolean asSubject(Handshake handshake, int step) {
    boolean joining = busy == null && owned.successor() == null && !env.leaving();
    if (step == Handshake.DECLINE) {
      if (joining) {
        owned.followList();
      }
      return false;
    }
    if (step == (handshake.leave() ? Handshake.RELEASE : Handshake.OFFER)) {
      boolean leaving =
          busy == null && env.leaving() && handshake.successor().equals(owned.successor());
      if (handshake.leave() ? !leaving : !joining) {
        links.send(handshake.handler(), handshake.message(Handshake.DECLINE));
        return false;
      }
      owned.stopFollowing();
      owned.endAt(null);
      predecessor.become(handshake.handler());
      engage(handshake);
    } else if (step == Handshake.FINISH && handshake.equals(busy)) {
      owned.endAt(handshake.leave() ? null : handshake.successor());
      busy = null;
    }
    return handshake.equals(busy);
  }

  private void request(PeerRef handler, RangeRequest.Builder request) {
    request.setSubject(env.self().wire());
    Optional.ofNullable(owned.successor()).ifPresent(end -> request.setSuccessor(end.wire()));
    links.send(handler, Message.newBuilder().setRangeRequest(request));
  }

  /** The handler is the left neighbour, or for the smallest peer the greatest. */
  private void requestIfDue() {
    NeighborTable table = overlay.table();
    PeerRef handler = table.left() != null ? table.left() : table.towardEnd(peer -> true);
    if (handler != null && nextRequest.wakeWhenDue().restartIfDue()) {
      request(handler, RangeRequest.newBuilder().setWrapped(table.left() == null));
    }
  }

  @Override
  public void tick() {
    ring.tick();
  }

  @Override
  public void flush() {
    if (busy != null && busyUntil.wakeWhenDue().isDue()) {
      env.count(Count.HANDOVER_EXPIRIES);
      busy = null;
    }
    if (env.leaving()) {
      handBack();
    } else {
      keep();
    }
    // Until then the deadline is far enough off in any case.
    if (!unsettled.isDue()
        && unsettled.remaining() < DEADLINE / 8
        && overlay.candidates().peers().stream()
            .anyMatch(
                peer ->
                    detector.isPresumedDead(peer) && overlay.table().named(peer.name()) == null)) {
      // The peers behind a failed one are silent too, so the repair is not over.
      unsettled.set(DEADLINE / 8);
    }
    owned.publish();
  }

  private void keep() {
    Name before = owned.end();
    if (before == null && overlay.table().isEmpty()) {
      // Nobody can hand us a range, so the first peer of a cluster takes it all.
      owned.endAt(discovery.expectsPeers() ? null : env.self());
      predecessor.become(env.self());
    } else {
      busy = owned.compareWithList(ring.next()) ? null : busy;
      if (!Objects.equals(before, owned.end())) {
        unsettled.restart();
        if (before == null) {
          predecessor.followList();
        }
      }
      if (owned.successor() != null && predecessor.compareWithList(overlay.table().left())) {
        unsettled.restart();
      }
    }
    if (!waiting.isEmpty()) {
      serve();
    }
    if (owned.successor() == null && busy == null) {
      requestIfDue();
    }
  }

  private void handBack() {
    if (env.leaveAnnounced() || env.self().equals(owned.successor())) {
      owned.endAt(null);
    } else if (owned.successor() != null && busy == null) {
      requestIfDue();
    }
  }
}
