package dev.diadem.internal.failure;

import dev.diadem.internal.identity.Address;
import dev.diadem.internal.identity.PeerRef;
import dev.diadem.internal.kernel.Capacity;
import dev.diadem.internal.kernel.Count;
import dev.diadem.internal.kernel.Deadline;
import dev.diadem.internal.kernel.EntryFactory;
import dev.diadem.internal.kernel.Env;
import dev.diadem.internal.kernel.Layer;
import dev.diadem.internal.kernel.NotState;
import dev.diadem.internal.kernel.ProbeTokens;
import dev.diadem.internal.link.Links;
import dev.diadem.internal.path.Paths;
import dev.diadem.internal.wire.Wire;
import dev.diadem.proto.Frame;
import dev.diadem.proto.Heartbeat;
import dev.diadem.proto.IndirectProbe;
import dev.diadem.proto.Probe;
import dev.diadem.proto.ProbeAck;
import dev.diadem.proto.ProbeToken;
import dev.diadem.proto.Suspicion;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * Decides who is alive. Any layer may ask about any peer; the answer is always first-hand. A peer
 * is failed when no path reaches it for the failure timeout, when another answers at its address,
 * or when two peers find its port closed and no relay gets through.
 */
public final class FailureDetector implements Layer {
  private static final int MAX_PROBING = 4096;

  /** Lateness beyond this is a pause of our own, which must not count against others. */
  private static final long PAUSE = 250 * Env.MILLISECOND;

  /** Five probes in a row are hardly ever lost. */
  private static final long PRESUMED_DEAD_AFTER = 5 * ProbeState.PROBE_INTERVAL;

  /**
   * A firewall that rejects datagrams looks like a closed port. Relays get this long, and a few
   * round trips, to show which it is.
   */
  private static final long DETOUR = 80 * Env.MILLISECOND;

  /** By now a seed would have answered a joiner. */
  private static final long GREETING_OVERDUE = 500 * Env.MILLISECOND;

  /** Told the results of all probes, whoever asked for them. */
  public interface Listener {
    default void onAnswered(PeerRef peer) {}

    /** Follows {@link #onAnswered} if the peer says that it leads. */
    default void onLeads(PeerRef peer) {}

    default void onFailed(PeerRef peer) {}

    /** What this peer knows of the cluster may be out of date. */
    default void onAbsence(Absence absence) {}

    /**
     * A peer answered a greeting, or a probe that was meant for somebody else.
     *
     * @param greetedAt whether it answered a greeting that went to an address
     * @param leaderId the fingerprint of its leader, or 0
     */
    default void onDiscovered(PeerRef peer, Predicate<Address> greetedAt, long leaderId) {}
  }

  private final Env env;
  private final Wire wire;
  private final Paths paths;
  private final Links links;
  private final MonitoredPeers monitored;

  @NotState(NotState.Reason.CONFIGURATION)
  private final long failureTimeout;

  private final ProbeTokens tokens;
  private final ProbeResponder responder;
  private final Absences absences;
  private final Heartbeats heartbeats;
  private final Suspicions suspicions;
  private final VerdictTiming timing;

  @Capacity(MAX_PROBING)
  private final Map<PeerRef, ProbeState> probing = new LinkedHashMap<>();

  private final Deadline pulse;
  private final Deadline nextSweep;

  @NotState(NotState.Reason.CONFIGURATION)
  private final List<Listener> listeners = new ArrayList<>();

  public FailureDetector(Env env, Paths paths, Links links, MonitoredPeers monitored) {
    this.monitored = monitored;
    this.env = env;
    this.paths = paths;
    this.wire = paths.wire();
    this.links = links;
    this.failureTimeout = env.settings().tuning().failureTimeout().toNanos();
    this.tokens = new ProbeTokens(env);
    this.responder = new ProbeResponder(env, paths, monitored);
    this.absences =
        new Absences(env, absence -> listeners.forEach(listener -> listener.onAbsence(absence)));
    this.heartbeats = new Heartbeats(env, paths, monitored, absences, this::onLateHeartbeat);
    this.suspicions = new Suspicions(env, wire, monitored);
    this.timing = new VerdictTiming(env, paths, links);
    this.pulse = new Deadline(env, VerdictTiming.PULSE);
    this.nextSweep = Deadline.adaptive(env, Env.SECOND);
  }

  public ProbeResponder responder() {
    return responder;
  }

  /** Any datagram counts as its sender's heartbeat. */
  public void onDatagram(PeerRef from) {
    heartbeats.heard(from);
    suspicions.heard();
    if (!from.isService()) {
      absences.heard();
    }
  }

  public void onSent(PeerRef to) {
    absences.sent(to);
  }

  /** Whether this peer is in an {@link Absence#OUT_OF_TOUCH} now. */
  public boolean outOfTouch() {
    return absences.outOfTouch();
  }

  /**
   * Whether no neighbour has answered anything for as long as its verdict takes, though one is
   * asked every second. We may hear them all the while, if datagrams are late or pass only one way.
   */
  public boolean isUnanswered() {
    List<PeerRef> neighbors = monitored.neighbors();
    for (PeerRef peer : neighbors) {
      if (paths.hasAnsweredWithin(peer, absences.timeToVerdict())) {
        return false;
      }
    }
    return !neighbors.isEmpty() && !absences.hasFormerAnswer();
  }

  /** They count for {@link #isUnanswered}, since new neighbours have had no time to answer. */
  public void keepAnswersOf(List<PeerRef> formerNeighbors) {
    formerNeighbors.forEach(peer -> absences.keepAnswer(paths.sinceAnswered(peer)));
  }

  public void listen(Listener listener) {
    listeners.add(listener);
  }

  public ProbeTokens tokens() {
    return tokens;
  }

  /** Finds out whether a peer is alive, unless that is being done already. */
  public void probe(PeerRef peer) {
    startProbing(peer);
  }

  /**
   * Likewise for a peer that is thought to have been silent for a while. That shortens the wait,
   * but never to less than half, because it may be hearsay.
   */
  public void suspect(PeerRef peer, long silent) {
    ProbeState state = startProbing(peer);
    if (state != null && !state.extended) {
      state.timeout.shortenTo(Math.max(failureTimeout - silent, failureTimeout / 2));
    }
  }

  private void onLateHeartbeat(PeerRef peer, long silent) {
    suspect(peer, silent);
    probePort(peer);
  }

  /** Asks whoever is at an address to say who it is. */
  public void greet(Address address) {
    wire.send(address, greeting(address));
  }

  /** Likewise for one peer that we may not be able to reach directly. */
  public void greetThroughRelay(PeerRef peer) {
    paths.sendThroughAnyRelay(peer, greeting(peer.address()));
  }

  private Frame.Builder greeting(Address address) {
    return Frame.newBuilder()
        .setProbe(
            Probe.newBuilder()
                .setToken(tokens.issue(ProbeTokens.subject(address)))
                .setGreeting(true)
                .setUnanswered(monitored.neighbors().isEmpty() && env.now() > GREETING_OVERDUE));
  }

  /** Whether a peer has left probes unanswered, so that routes should avoid it. */
  public boolean isSuspect(PeerRef peer) {
    ProbeState state = probing.get(peer);
    return state != null
        && (state.refused
            || env.since(state.began) >= ProbeState.SUSPECT_AFTER + paths.allowance(peer));
  }

  /** Whether a peer has left so many probes unanswered that nothing should wait for it. */
  public boolean isPresumedDead(PeerRef peer) {
    return isSilentFor(peer, PRESUMED_DEAD_AFTER);
  }

  /**
   * Whether no route has brought an answer to our probes for this long, or longer if it is slow.
   */
  public boolean isSilentFor(PeerRef peer, long period) {
    ProbeState state = probing.get(peer);
    return state != null
        && Math.min(env.since(state.began), paths.sinceReached(peer))
            >= period + paths.allowance(peer);
  }

  public boolean isProbing(PeerRef peer) {
    return probing.containsKey(peer);
  }

  public int openProbes() {
    return probing.size();
  }

  private @Nullable ProbeState startProbing(PeerRef peer) {
    ProbeState state = probing.get(peer);
    if (state == null) {
      if (probing.size() >= MAX_PROBING) {
        env.count(Count.OVERFLOWS);
        return null;
      }
      state = newState(peer);
      probing.put(peer, state);
      sendProbe(peer, state);
    }
    return state;
  }

  @EntryFactory
  private ProbeState newState(PeerRef peer) {
    return new ProbeState(
        env, () -> timing.probeAllowance(peer), () -> timing.answerAllowance(peer));
  }

  private void sendProbe(PeerRef peer, ProbeState state) {
    env.count(Count.PROBES);
    state.countProbe();
    wire.send(
        peer, Frame.newBuilder().setProbe(Probe.newBuilder().setToken(tokens.issue(peer.id()))));
    state.nextProbe.set(ProbeState.PROBE_INTERVAL);
  }

  private void probePort(PeerRef peer) {
    wire.probePort(peer, Frame.newBuilder().setHeartbeat(Heartbeat.getDefaultInstance()));
  }

  public void onProbeAck(PeerRef from, ProbeAck ack) {
    ProbeToken token = ack.getToken();
    long roundTrip =
        Math.min(
            tokens.age(token, from.id()), tokens.age(token, ProbeTokens.subject(from.address())));
    if (roundTrip != Long.MAX_VALUE) {
      paths.observe(from, roundTrip);
    }
    if (ack.getAskedFor() != 0) {
      onWrongPeer(from, ack);
    } else if (!isFresh(token, from)) {
      Predicate<Address> greetedAt = address -> tokens.fresh(token, ProbeTokens.subject(address));
      listeners.forEach(listener -> listener.onDiscovered(from, greetedAt, ack.getLeader()));
    } else if (answers(probing.get(from), token, from)) {
      probing.remove(from);
      listeners.forEach(listener -> listener.onAnswered(from));
      if (ack.getLeader() == from.id()) {
        listeners.forEach(listener -> listener.onLeads(from));
      }
    }
  }

  /** An answer to a probe from before the probing began says nothing about now. */
  private boolean answers(@Nullable ProbeState state, ProbeToken token, PeerRef peer) {
    return state != null
        && isFresh(token, peer)
        && tokens.age(token, peer.id()) <= env.since(state.began);
  }

  private boolean isFresh(ProbeToken token, PeerRef peer) {
    return tokens.age(token, peer.id()) <= failureTimeout + paths.allowance(peer);
  }

  private void onWrongPeer(PeerRef from, ProbeAck ack) {
    long askedFor = ack.getAskedFor();
    if (!tokens.fresh(ack.getToken(), askedFor)) {
      monitored.neighbors().stream().filter(peer -> peer.id() == askedFor).forEach(this::probe);
      links.awaited(askedFor).ifPresent(this::probe);
      return;
    }
    probing.keySet().stream()
        .filter(peer -> peer.id() == askedFor)
        .findFirst()
        .ifPresent(this::declareFailed);
    listeners.forEach(listener -> listener.onDiscovered(from, address -> true, 0));
  }

  public void onIndirectProbe(PeerRef from, IndirectProbe indirect) {
    if (!indirect.getAsker().equals(env.self().wire())) {
      responder.relay(from, indirect);
      return;
    }
    PeerRef target = PeerRef.of(indirect.getTarget());
    ProbeState state = probing.get(target);
    if (state != null && indirect.getAnswered() && answers(state, indirect.getToken(), target)) {
      // A peer of the release 46989d7 takes no relayed datagrams. It stays a suspect, so that
      // routes go round it.
      state.restartTimeout();
      state.nextSuspicion.restart();
      state.refused = false;
    }
  }

  public void onSuspicion(Suspicion suspicion) {
    PeerRef suspect = PeerRef.of(suspicion.getSuspect());
    if (!monitored.neighbors().contains(suspect)) {
      return;
    }
    suspect(suspect, Integer.toUnsignedLong(suspicion.getSilentMillis()) * Env.MILLISECOND);
    ProbeState state = probing.get(suspect);
    if (state != null && suspicion.getRefused() && !state.refusedElsewhere) {
      state.refusedElsewhere = true;
      if (!state.refused) {
        probePort(suspect);
      } else if (isClosedForGood(suspect, state)) {
        declareFailed(suspect);
      }
    }
  }

  /** The host got "port unreachable" for a port probe of this address. */
  public void refused(Address address) {
    for (PeerRef peer : monitored.neighbors()) {
      ProbeState state = probing.get(peer);
      if (state != null && peer.address().equals(address) && paths.isDirect(peer)) {
        if (!state.refused) {
          state.refused = true;
          state.detours.set(
              paths.tryRelays(peer) ? DETOUR + 3 * paths.roundTrip(peer).timeout() : 0);
          raiseSuspicion(peer, state);
        }
        if (isClosedForGood(peer, state)) {
          declareFailed(peer);
        }
      }
    }
  }

  private boolean isClosedForGood(PeerRef peer, ProbeState state) {
    return state.refused
        && (state.refusedElsewhere || monitored.neighbors().size() == 1)
        && state.detours.wakeWhenDue().isDue()
        && paths.isDirect(peer)
        && paths.sinceReached(peer) > env.since(state.began);
  }

  @Override
  public void tick() {
    discountOwnPause();
    absences.tick();
    heartbeats.tick();
    if (!probing.isEmpty() && pulse.wakeWhenDue().restartIfDue()) {
      for (PeerRef peer : List.copyOf(probing.keySet())) {
        ProbeState state = probing.get(peer);
        if (state != null) {
          advance(peer, state);
        }
      }
    }
  }

  private void discountOwnPause() {
    long pause = env.lateness();
    if (pause > PAUSE) {
      env.count(Count.PAUSES);
      probing.values().forEach(state -> state.timeout.postpone(pause));
    }
  }

  private void advance(PeerRef peer, ProbeState state) {
    boolean neighbor = monitored.neighbors().contains(peer);
    if (paths.isRerouting(peer)) {
      // The new route gets the whole timeout, since it may be a slow one.
      state.restartTimeout();
      state.refused = false;
    } else if (paths.sinceReached(peer) <= Math.min(env.since(state.began), failureTimeout)) {
      // Some route works, though our probes have yet to take it.
      state.refused = false;
    } else if (isClosedForGood(peer, state)) {
      declareFailed(peer);
      return;
    } else if (timing.needsLastProbe(peer, state)) {
      // One each pulse: sent together, they would share one datagram and be lost with it.
      sendProbe(peer, state);
      state.lastProbes.restart();
    } else if (timing.isDue(peer, state)) {
      if (state.extended || !suspicions.isolated()) {
        declareFailed(peer);
        return;
      }
      state.extended = true;
      state.restartTimeout();
      env.warn(Count.ISOLATIONS, () -> "No peer answers, so this peer may be the one cut off");
    }
    if (state.nextProbe.isDue()) {
      if (neighbor && env.since(state.began) < ProbeState.SUSPECT_AFTER) {
        probePort(peer);
      }
      sendProbe(peer, state);
    }
    if (neighbor && state.nextIndirectProbe.wakeWhenDue().restartIfDue()) {
      suspicions.probeIndirectly(peer, tokens.issue(peer.id()));
    }
    if (neighbor && state.nextSuspicion.isDue()) {
      probePort(peer);
      raiseSuspicion(peer, state);
    }
  }

  /** Warns the suspect's other neighbours, and checks our own, so mass failure is found at once. */
  private void raiseSuspicion(PeerRef suspect, ProbeState state) {
    env.count(Count.SUSPICIONS);
    state.nextSuspicion.set(ProbeState.SUSPICION_INTERVAL);
    if (state.refused || !suspicions.isolated()) {
      suspicions.spread(suspect, state);
    }
    if (nextSweep.restartIfDue()) {
      monitored.neighbors().forEach(this::probe);
    }
  }

  private void declareFailed(PeerRef peer) {
    probing.remove(peer);
    env.count(Count.FAILURES, monitored.neighbors().contains(peer) ? 1 : 0);
    links.drop(peer);
    paths.close(peer);
    listeners.forEach(listener -> listener.onFailed(peer));
  }
}
