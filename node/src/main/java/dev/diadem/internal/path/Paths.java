package dev.diadem.internal.path;

import dev.diadem.internal.identity.PeerRef;
import dev.diadem.internal.kernel.Deadline;
import dev.diadem.internal.kernel.Env;
import dev.diadem.internal.kernel.Layer;
import dev.diadem.internal.kernel.RateLimit;
import dev.diadem.internal.wire.Admission;
import dev.diadem.internal.wire.Arrival;
import dev.diadem.internal.wire.Received;
import dev.diadem.internal.wire.Wire;
import dev.diadem.proto.Frame;
import dev.diadem.proto.PathAck;
import dev.diadem.proto.PathProbe;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * Carries the datagrams of the {@link Wire}, each by the present route to its peer. It sees which
 * requests go unanswered, and only then probes. The layers above learn from it how long to wait for
 * a peer, and nothing of routes.
 */
public final class Paths implements Layer, Wire.Carrier {
  /** A path that has worked this lately needs no test just because the other end is searching. */
  private static final long JUST_CONFIRMED = Env.SECOND / 4;

  /**
   * On a direct path that has not worked this lately, a reply to a relayed datagram takes its
   * relay.
   */
  private static final long LATELY = 10 * Env.SECOND;

  /** The offer of a peer that has stopped answering probes may be corrupt. */
  private static final long OFFER_LIFETIME = 60 * Env.SECOND;

  private static final int HELP_A_SECOND = 100;

  private final Env env;
  private final Wire wire;
  private final PathTable table;
  private final Fragments fragments;
  private final Transmitter transmitter;
  private final Relay relay;
  private final RelayCandidates candidates;
  private final PathSearch search;
  private final DirectRetries retries;
  private final PathWarnings warnings;

  /** For what a stranger can ask, and what costs a look at all possible relays. */
  private final RateLimit helpRate;

  /** The relays through which datagrams have come in this step, by their senders. */
  private final Map<PeerRef, PeerRef> cameThrough = new HashMap<>();

  /** Builds the wire too, since each needs the other. */
  public Paths(Env env, Wire.Receiver receiver, KnownPeers known) {
    this.env = env;
    this.wire = new Wire(env, receiver, this);
    this.table = new PathTable(env);
    this.fragments = new Fragments(env, wire);
    this.transmitter = new Transmitter(env, wire, table, fragments);
    this.relay = new Relay(env, wire, transmitter);
    this.candidates = new RelayCandidates(env, wire, table, known);
    this.search = new PathSearch(env, wire, table, transmitter, candidates);
    this.retries = new DirectRetries(env, table, transmitter);
    this.helpRate = new RateLimit(env, HELP_A_SECOND, HELP_A_SECOND);
    this.warnings = new PathWarnings(env);
  }

  public Wire wire() {
    return wire;
  }

  public RoundTrip roundTrip(PeerRef peer) {
    return table.open(peer).roundTrip;
  }

  /** Takes a round trip that another layer has measured. */
  public void observe(PeerRef peer, long roundTrip) {
    if (roundTrip <= RoundTrip.LONGEST) {
      roundTrip(peer).sample(roundTrip);
      env.localHealth().observe(peer, roundTrip);
    }
  }

  /** How much longer than on a healthy local network to wait for this peer. */
  public long allowance(PeerRef peer) {
    Path path = table.get(peer);
    return path == null ? env.localHealth().allowance() : path.allowance();
  }

  /** A timer that waits for this peer. */
  public Deadline deadline(PeerRef peer, long longest) {
    return Deadline.stretched(env, longest, () -> allowance(peer));
  }

  /** How long ago we sent the latest probe that this peer has answered, by any route. */
  public long sinceReached(PeerRef peer) {
    Path path = table.get(peer);
    return path == null ? Long.MAX_VALUE : env.since(path.reachedAt);
  }

  /** Whether the peer has answered a request of any layer within this time. */
  public boolean hasAnsweredWithin(PeerRef peer, long period) {
    return sinceAnswered(peer) < period;
  }

  public long sinceAnswered(PeerRef peer) {
    Path path = table.get(peer);
    return path == null ? Long.MAX_VALUE : path.sinceAnswered();
  }

  /** Whether the peer has answered by a route that its path is about to take. */
  public boolean isRerouting(PeerRef peer) {
    return search.hasFound(peer);
  }

  /** Whether the peer has shown that it is newer than the release 46989d7. */
  public boolean isCurrent(PeerRef peer) {
    return sinceReached(peer) < OFFER_LIFETIME;
  }

  /** Finds that out, unless it is known. */
  public void askIfCurrent(PeerRef peer) {
    if (sinceReached(peer) > OFFER_LIFETIME / 2) {
      transmitter.sendProbe(peer, table.open(peer).relay(), PathProbe.Purpose.SIZE);
    }
  }

  public boolean isDirect(PeerRef peer) {
    return table.relayTo(peer) == null;
  }

  /**
   * Tries relays now, because the direct route is known to be closed. Says whether there are any.
   */
  public boolean tryRelays(PeerRef peer) {
    return search.beginWithRelays(peer, table.open(peer));
  }

  /**
   * Sends a frame through a relay that is picked at random, for a peer that has no path to keep.
   */
  public void sendThroughAnyRelay(PeerRef to, Frame.Builder frame) {
    PeerRef through = helpRate.take() && wire.mayCauseProbe(to) ? candidates.any(to) : null;
    if (through != null) {
      transmitter.send(to, through, wire.encode(0, frame));
    }
  }

  /** The peer is gone. Its round trip is kept, in case it was only slow. */
  public void close(PeerRef peer) {
    search.end(peer);
    Path path = table.get(peer);
    if (path != null) {
      path.close();
    }
  }

  /** The paths that have worked, to those of their peers that are wanted, in name order. */
  public List<PathStatus> list(Predicate<PeerRef> wanted) {
    return table.all().entrySet().stream()
        .filter(
            entry ->
                entry.getValue().answeredAt >= 0
                    && !entry.getKey().isService()
                    && !entry.getKey().equals(env.self())
                    && wanted.test(entry.getKey()))
        .sorted(Map.Entry.comparingByKey())
        .map(entry -> status(entry.getKey(), entry.getValue()))
        .toList();
  }

  private PathStatus status(PeerRef peer, Path path) {
    Path firstHop = path.relay() == null ? path : table.get(path.relay());
    int size =
        firstHop == null ? env.settings().tuning().maxDatagram() : firstHop.largestDatagram();
    return new PathStatus(
        peer.name(),
        path.relay() == null ? null : path.relay().name(),
        (int) (path.roundTrip.smoothed() / 1000),
        (int) Math.round(1000 * path.roundTrip.loss()),
        size);
  }

  @Override
  public int bodyRoom(PeerRef to) {
    return transmitter.bodyRoom(to, table.relayTo(to));
  }

  @Override
  public boolean hasAnswered(PeerRef peer) {
    return isCurrent(peer) || relay.isVerified(peer);
  }

  @Override
  public void carry(PeerRef to, List<Frame> frames, byte[] body) {
    boolean request = FrameRoles.hasRequest(frames);
    Path path = request ? table.open(to) : table.get(to);
    transmitter.send(to, route(to, path), body);
    if (path != null) {
      path.usedAt = env.now();
      if (request && path.ask()) {
        search.begin(to, path);
      }
    }
  }

  private @Nullable PeerRef route(PeerRef to, @Nullable Path path) {
    if (path != null && (path.relay() != null || path.isConfirmedWithin(LATELY))) {
      return path.relay();
    }
    return cameThrough.isEmpty() ? null : cameThrough.get(to);
  }

  @Override
  public void onDatagram(PeerRef from, Received datagram, Arrival arrival) {
    PeerRef through = arrival.relay();
    if (through != null) {
      cameThrough.put(from, through);
      candidates.refer(through);
    }
    for (Frame frame : datagram.frames()) {
      if (FrameRoles.isAnswer(frame)) {
        onAnswer(from, frame.getWindowAck().getDelayMicros());
      } else {
        onFrame(from, frame, arrival);
      }
    }
    if (through == null) {
      table.heard(from);
    }
  }

  private void onAnswer(PeerRef from, int delayMicros) {
    Path path = table.get(from);
    if (path != null) {
      path.answer(delayMicros);
      search.end(from);
      if (path.relay() != null && path.relay().equals(cameThrough.get(from))) {
        onRelayWorks(path.relay());
      }
    }
  }

  private void onRelayWorks(PeerRef through) {
    Path hop = table.open(through);
    hop.usedAt = env.now();
    hop.reachedAt = env.now();
  }

  /**
   * Fragments are the outermost layer and a relay the next, so datagrams nest no deeper than that.
   */
  private void onFrame(PeerRef from, Frame frame, Arrival arrival) {
    switch (frame.getKindCase()) {
      case PATH_PROBE -> onProbe(from, frame.getPathProbe(), arrival.relay());
      case PATH_ACK -> onAck(from, frame.getPathAck(), arrival.relay());
      case FRAGMENT -> {
        if (!arrival.nested()) {
          fragments.onFragment(from, frame.getFragment());
        }
      }
      case FORWARD -> {
        if (arrival.relay() == null) {
          relay.onForward(from, frame.getForward());
        }
      }
      case RELAYED -> {
        if (arrival.relay() == null) {
          wire.receive(frame.getRelayed().getDatagram(), Arrival.through(from));
        }
      }
      case RELAY_QUERY -> {
        if (helpRate.take()) {
          candidates.onQuery(from);
        }
      }
      case RELAY_REFERRAL -> {
        if (wire.trust(from) != Admission.Trust.STRANGER || table.get(from) != null) {
          PeerRef.allOf(frame.getRelayReferral().getPeersList()).forEach(candidates::refer);
        }
      }
      default -> {}
    }
  }

  private void onProbe(PeerRef from, PathProbe probe, @Nullable PeerRef through) {
    var ack =
        Frame.newBuilder()
            .setPathAck(PathAck.newBuilder().setProbe(probe).setDirect(through == null));
    Path path = table.get(from);
    boolean suspect =
        path == null
            ? through != null
            : !path.isConfirmedWithin(JUST_CONFIRMED) && !Objects.equals(path.relay(), through);
    if (probe.getPurpose() == PathProbe.Purpose.SEARCH && suspect) {
      transmitter.send(
          from, through, ack, transmitter.probe(from, through, PathProbe.Purpose.REVERSE, 0));
    } else {
      transmitter.send(from, through, ack);
    }
    if (through == null && path != null && path.relay() != null) {
      transmitter.send(from, path.relay(), ack);
    }
  }

  private void onAck(PeerRef from, PathAck ack, @Nullable PeerRef cameBy) {
    PeerRef through = ack.getDirect() ? null : cameBy;
    PathProbe probe = ack.getProbe();
    long roundTrip = transmitter.age(probe, from, through);
    if (roundTrip > RoundTrip.LONGEST) {
      return;
    }
    if (probe.getPurpose() == PathProbe.Purpose.VERIFY) {
      relay.onAnswer(from);
      return;
    }
    Path path = table.open(from);
    path.reachedAt = env.now() - Math.min(roundTrip, env.since(path.reachedAt));
    if (through != null) {
      onRelayWorks(through);
    }
    if (probe.getPurpose() == PathProbe.Purpose.SIZE && through == null) {
      path.size().onAnswer(probe.getSize());
    }
    if (Objects.equals(through, path.relay())) {
      observe(from, roundTrip);
      path.confirm();
      search.end(from);
    } else if (probe.getPurpose() == PathProbe.Purpose.RETRY_DIRECT) {
      retries.onAnswer(from, path, roundTrip);
    } else if (probe.getPurpose() != PathProbe.Purpose.SIZE) {
      if (probe.getPurpose() == PathProbe.Purpose.REVERSE
          && !path.isConfirmedWithin(JUST_CONFIRMED)) {
        search.begin(from, path);
      }
      search.onOtherRoute(from, path, through, roundTrip);
    }
  }

  @Override
  public void housekeep() {
    table.expire();
    fragments.expire();
    relay.expire();
    candidates.expire();
    retries.housekeep();
    warnings.update(table);
  }

  @Override
  public void tick() {
    search.tick();
  }

  /** The wire is flushed from here, since its datagrams may still need {@link #cameThrough}. */
  @Override
  public void flush() {
    wire.flush();
    if (!cameThrough.isEmpty()) {
      cameThrough.clear();
    }
  }
}
