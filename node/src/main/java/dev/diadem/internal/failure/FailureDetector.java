package dev.diadem.internal.failure;

import dev.diadem.internal.identity.Address;
import dev.diadem.internal.identity.PeerRef;
import dev.diadem.internal.kernel.ArbitraryState;
import dev.diadem.internal.kernel.Count;
import dev.diadem.internal.kernel.Deadline;
import dev.diadem.internal.kernel.Env;
import dev.diadem.internal.kernel.Layer;
import dev.diadem.internal.kernel.NotState;
import dev.diadem.internal.link.Links;
import dev.diadem.internal.wire.Wire;
import dev.diadem.proto.Datagram;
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
import java.util.function.LongSupplier;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * Decides who is alive. Any layer may ask about any peer; the answer is always first-hand. A peer
 * is failed when it stays silent for the failure timeout, when another answers at its address, or
 * when two peers find its port closed.
 */
public final class FailureDetector implements Layer {
  private static final int MAX_INQUIRIES = 4096;
  private static final long PULSE = ProbeState.PROBE_INTERVAL / 2;

  /** Lateness beyond this is a pause of our own, which must not count against others. */
  private static final long PAUSE = 250 * Env.MILLISECOND;

  /** However slow round trips are, a verdict waits for this many. */
  private static final int FEWEST_PROBES = 4;

  /** Told the results of all inquiries, whoever began them. */
  public interface Listener {
    default void answered(PeerRef peer) {}

    default void failed(PeerRef peer) {}

    /**
     * A peer answered a probe for an address or for somebody else.
     *
     * @param sameLeader it names our leader, so it is in our part of the cluster
     */
    default void discovered(PeerRef peer, Predicate<Address> greetedAt, boolean sameLeader) {}
  }

  private final Env env;
  private final Wire wire;
  private final Links links;
  private final long timeout;
  private final ProbeTokens proofs;
  private final ProbeResponder responder;
  private final Heartbeats beats;
  private final Suspicions alarms;
  private final Map<PeerRef, ProbeState> inquiries = new LinkedHashMap<>();
  private final Deadline pulse;
  private final Deadline nextSweep;

  @NotState(NotState.Reason.WIRING)
  private final List<Listener> listeners = new ArrayList<>();

  @NotState(NotState.Reason.WIRING)
  private MonitoredPeers vicinity = MonitoredPeers.EMPTY;

  private final LongSupplier leader;

  /** {@code leader} gives a fingerprint that all peers of one overlay come to share, or 0. */
  public FailureDetector(Env env, Wire wire, Links links, LongSupplier leader) {
    this.leader = leader;
    this.env = env;
    this.wire = wire;
    this.links = links;
    this.timeout = env.settings().tuning().failureTimeout().toNanos();
    this.proofs = new ProbeTokens(env);
    this.responder = new ProbeResponder(env, wire, leader);
    this.beats = new Heartbeats(env, wire, () -> vicinity.nearest(), this::suspect);
    this.alarms = new Suspicions(env, wire, () -> vicinity);
    this.pulse = new Deadline(env, PULSE);
    this.nextSweep = Deadline.elastic(env, Env.SECOND);
    wire.on(Frame.KindCase.PROBE_ACK, (from, frame) -> onAnswer(from, frame.getProbeAck()));
    wire.on(
        Frame.KindCase.INDIRECT_PROBE, (from, frame) -> onDetour(from, frame.getIndirectProbe()));
    wire.on(Frame.KindCase.SUSPICION, (from, frame) -> onNotice(frame.getSuspicion()));
    wire.observe(
        new Wire.Observer() {
          @Override
          public void heard(PeerRef from, Datagram datagram) {
            beats.heard(from);
            alarms.heard();
          }
        });
    links.onStall(this::probe);
  }

  public void watch(MonitoredPeers overlay) {
    vicinity = overlay;
  }

  public void listen(Listener listener) {
    listeners.add(listener);
  }

  public ProbeTokens proofs() {
    return proofs;
  }

  /** Finds out whether a peer is alive, unless that is being done already. */
  public void probe(PeerRef peer) {
    inquire(peer);
  }

  /**
   * Likewise for a peer that is thought to have been silent for a while. That shortens the wait,
   * but never to less than half, because it may be hearsay.
   */
  public void suspect(PeerRef peer, long silent) {
    ProbeState inquiry = inquire(peer);
    if (inquiry != null && !inquiry.excused) {
      inquiry.verdict.hasten(Math.max(timeout - silent, timeout / 2));
    }
  }

  /** Asks whoever is at an address to say who it is. */
  public void greet(Address address) {
    var greeting =
        Probe.newBuilder().setToken(proofs.issue(ProbeTokens.subject(address))).setGreeting(true);
    wire.send(address, Frame.newBuilder().setProbe(greeting));
  }

  /** Whether a peer has left probes unanswered, so that routes should avoid it. */
  public boolean isSuspect(PeerRef peer) {
    ProbeState inquiry = inquiries.get(peer);
    return inquiry != null
        && (inquiry.refused
            || env.since(inquiry.began) >= ProbeState.SUSPECT_AFTER + env.strain().allowance());
  }

  /** For how long a peer has left probes unanswered. */
  public long silence(PeerRef peer) {
    ProbeState inquiry = inquiries.get(peer);
    return inquiry == null ? 0 : env.since(inquiry.began);
  }

  public boolean isProbing(PeerRef peer) {
    return inquiries.containsKey(peer);
  }

  public int inquiries() {
    return inquiries.size();
  }

  private @Nullable ProbeState inquire(PeerRef peer) {
    ProbeState inquiry = inquiries.get(peer);
    if (inquiry == null) {
      if (inquiries.size() >= MAX_INQUIRIES) {
        env.count(Count.OVERFLOWS);
        return null;
      }
      inquiry = new ProbeState(env);
      inquiries.put(peer, inquiry);
      sendProbe(peer, inquiry);
    }
    return inquiry;
  }

  private void sendProbe(PeerRef peer, ProbeState inquiry) {
    env.count(Count.PROBES);
    wire.send(
        peer, Frame.newBuilder().setProbe(Probe.newBuilder().setToken(proofs.issue(peer.id()))));
    inquiry.nextProbe.set(ProbeState.PROBE_INTERVAL);
  }

  private void knock(PeerRef peer) {
    wire.knock(peer, Frame.newBuilder().setHeartbeat(Heartbeat.getDefaultInstance()));
  }

  private void onAnswer(PeerRef from, ProbeAck answer) {
    ProbeToken proof = answer.getToken();
    long roundTrip =
        Math.min(
            proofs.age(proof, from.id()), proofs.age(proof, ProbeTokens.subject(from.address())));
    if (roundTrip != Long.MAX_VALUE) {
      env.strain().observe(roundTrip);
    }
    if (answer.getAskedFor() != 0) {
      onWrongPeer(from, answer);
    } else if (!proofs.fresh(proof, from.id())) {
      for (Listener listener : listeners) {
        listener.discovered(
            from,
            address -> proofs.fresh(proof, ProbeTokens.subject(address)),
            answer.getLeader() != 0 && answer.getLeader() == leader.getAsLong());
      }
    } else if (concerns(inquiries.get(from), proof, from)) {
      inquiries.remove(from);
      listeners.forEach(listener -> listener.answered(from));
    }
  }

  /** An answer to a probe from before the inquiry began says nothing about now. */
  private boolean concerns(@Nullable ProbeState inquiry, ProbeToken proof, PeerRef peer) {
    return inquiry != null
        && proofs.fresh(proof, peer.id())
        && proofs.age(proof, peer.id()) <= env.since(inquiry.began);
  }

  private void onWrongPeer(PeerRef from, ProbeAck answer) {
    long askedFor = answer.getAskedFor();
    if (!proofs.fresh(answer.getToken(), askedFor)) {
      vicinity.neighbors().stream().filter(peer -> peer.id() == askedFor).forEach(this::probe);
      return;
    }
    inquiries.keySet().stream()
        .filter(peer -> peer.id() == askedFor)
        .findFirst()
        .ifPresent(this::convict);
    listeners.forEach(listener -> listener.discovered(from, address -> true, false));
  }

  private void onDetour(PeerRef from, IndirectProbe detour) {
    if (!detour.getAsker().equals(env.self().wire())) {
      responder.assist(from, detour);
      return;
    }
    PeerRef target = PeerRef.of(detour.getTarget());
    ProbeState inquiry = inquiries.get(target);
    if (inquiry != null && detour.getAnswered() && concerns(inquiry, detour.getToken(), target)) {
      // Alive, but out of our direct reach. It stays a suspect, so that routes go round it.
      inquiry.verdict.restart();
      inquiry.nextAlarm.restart();
      inquiry.refused = false;
    }
  }

  private void onNotice(Suspicion notice) {
    PeerRef suspect = PeerRef.of(notice.getSuspect());
    if (!vicinity.neighbors().contains(suspect)) {
      return;
    }
    suspect(suspect, Integer.toUnsignedLong(notice.getSilentMillis()) * Env.MILLISECOND);
    ProbeState inquiry = inquiries.get(suspect);
    if (inquiry != null && notice.getRefused() && !inquiry.refusedElsewhere) {
      inquiry.refusedElsewhere = true;
      if (inquiry.refused) {
        convict(suspect);
      } else {
        knock(suspect);
      }
    }
  }

  /** The host got "port unreachable" for a knock at this address. */
  public void refused(Address address) {
    for (PeerRef peer : vicinity.neighbors()) {
      ProbeState inquiry = inquiries.get(peer);
      if (inquiry != null && peer.address().equals(address)) {
        if (!inquiry.refused) {
          inquiry.refused = true;
          raiseAlarm(peer, inquiry);
        }
        if (inquiry.refusedElsewhere || vicinity.neighbors().size() == 1) {
          convict(peer);
        }
      }
    }
  }

  @Override
  public void tick() {
    discountOwnPause();
    beats.tick();
    if (!inquiries.isEmpty() && pulse.fire()) {
      for (PeerRef peer : List.copyOf(inquiries.keySet())) {
        ProbeState inquiry = inquiries.get(peer);
        if (inquiry != null) {
          pursue(peer, inquiry);
        }
      }
    }
  }

  private void discountOwnPause() {
    long pause = env.overslept();
    if (pause > PAUSE) {
      env.count(Count.PAUSES);
      inquiries.values().forEach(inquiry -> inquiry.verdict.postpone(pause));
    }
  }

  private void pursue(PeerRef peer, ProbeState inquiry) {
    boolean neighbor = vicinity.neighbors().contains(peer);
    if (inquiry.verdict.remaining() == 0
        && env.since(inquiry.began) >= FEWEST_PROBES * env.strain().allowance()) {
      if (inquiry.excused || !alarms.deaf()) {
        convict(peer);
        return;
      }
      inquiry.excused = true;
      inquiry.verdict.restart();
      env.warn(Count.ISOLATIONS, () -> "No peer answers, so this peer may be the one cut off");
    }
    if (inquiry.nextProbe.remaining() == 0) {
      if (neighbor && env.since(inquiry.began) < ProbeState.SUSPECT_AFTER) {
        knock(peer);
      }
      sendProbe(peer, inquiry);
    }
    if (neighbor && inquiry.nextDetour.fire()) {
      alarms.detour(peer, proofs.issue(peer.id()));
    }
    if (neighbor && inquiry.nextAlarm.remaining() == 0) {
      knock(peer);
      raiseAlarm(peer, inquiry);
    }
  }

  /** Warns the suspect's other neighbours, and checks our own, so mass failure is found at once. */
  private void raiseAlarm(PeerRef suspect, ProbeState inquiry) {
    env.count(Count.SUSPICIONS);
    inquiry.nextAlarm.set(ProbeState.ALARM_INTERVAL);
    if (inquiry.refused || !alarms.deaf()) {
      alarms.notice(suspect, inquiry);
    }
    if (nextSweep.remaining() == 0) {
      nextSweep.restart();
      vicinity.neighbors().forEach(this::probe);
    }
  }

  private void convict(PeerRef peer) {
    inquiries.remove(peer);
    env.count(Count.FAILURES, vicinity.neighbors().contains(peer) ? 1 : 0);
    links.drop(peer);
    listeners.forEach(listener -> listener.failed(peer));
  }

  @Override
  public void scramble(ArbitraryState chaos) {
    chaos.mangle(inquiries, chaos::ref, unused -> new ProbeState(env));
    chaos.scramble(proofs, beats, alarms, pulse, nextSweep);
  }
}
