package dev.diadem.internal.path;

import com.google.protobuf.ByteString;
import dev.diadem.internal.identity.BadValue;
import dev.diadem.internal.identity.PeerRef;
import dev.diadem.internal.kernel.Capacity;
import dev.diadem.internal.kernel.Count;
import dev.diadem.internal.kernel.Env;
import dev.diadem.internal.kernel.RateLimit;
import dev.diadem.internal.wire.Admission;
import dev.diadem.internal.wire.Envelope;
import dev.diadem.internal.wire.Received;
import dev.diadem.internal.wire.Wire;
import dev.diadem.proto.Forward;
import dev.diadem.proto.Frame;
import dev.diadem.proto.PathProbe;
import dev.diadem.proto.Relayed;
import java.io.IOException;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.LinkedHashMap;
import java.util.Map;

/**
 * Passes datagrams on for others: for one hop, at a limited rate, and only between peers that have
 * answered our own probe at their addresses.
 */
final class Relay {
  private static final int PER_SECOND = 20_000;
  private static final int BURST = 2000;
  private static final int MAX_ENDS = 4096;
  private static final int MAX_HELD = 128;
  private static final long VERIFIED_FOR = 30 * Env.SECOND;
  private static final long PROBE_GAP = 100 * Env.MILLISECOND;
  private static final long HELD_FOR = Env.SECOND;

  private record Held(PeerRef from, PeerRef to, ByteString datagram, long since) {}

  private final Env env;
  private final Wire wire;
  private final Transmitter transmitter;
  private final RateLimit rate;

  /** When each end last answered, and when each was probed in the last second or so. */
  @Capacity(MAX_ENDS)
  private final Map<PeerRef, Long> answered = new LinkedHashMap<>();

  @Capacity(MAX_ENDS)
  private final Map<PeerRef, Long> probed = new LinkedHashMap<>();

  /** Datagrams that wait for an end to answer, oldest first. */
  @Capacity(MAX_HELD)
  private final Deque<Held> held = new ArrayDeque<>(0);

  Relay(Env env, Wire wire, Transmitter transmitter) {
    this.env = env;
    this.wire = wire;
    this.transmitter = transmitter;
    this.rate = new RateLimit(env, PER_SECOND, BURST);
  }

  void onForward(PeerRef from, Forward forward) {
    PeerRef to = PeerRef.of(forward.getTo());
    if (from.isService()
        || to.isService()
        || env.self().isService()
        || to.equals(env.self())
        || !isFrom(from, forward.getDatagram())) {
      env.count(Count.FORWARDS_UNVERIFIED);
    } else if (!rate.take()) {
      env.count(Count.FORWARDS_LIMITED);
    } else {
      var request = new Held(from, to, forward.getDatagram(), env.now());
      probeIfDue(from);
      // A forged request must not make us probe an address of its choice.
      if (isVerified(from) || wire.trust(from) == Admission.Trust.VERIFIED) {
        probeIfDue(to);
      }
      if (!pass(request)) {
        hold(request);
      }
    }
  }

  private static boolean isFrom(PeerRef sender, ByteString datagram) {
    try {
      return datagram.size() <= Envelope.MAX_BODY_BYTES
          && Received.parse(datagram).sender().equals(sender);
    } catch (IOException | BadValue e) {
      return false;
    }
  }

  private long age(Map<PeerRef, Long> times, PeerRef end) {
    return env.since(times.getOrDefault(end, -1L));
  }

  boolean isVerified(PeerRef end) {
    return age(answered, end) < VERIFIED_FOR;
  }

  /** Early, so that an end in use never lapses. */
  private void probeIfDue(PeerRef end) {
    if (age(answered, end) > VERIFIED_FOR / 2
        && age(probed, end) > PROBE_GAP + env.localHealth().allowance()
        && probed.size() < MAX_ENDS) {
      probed.put(end, env.now());
      transmitter.sendProbe(end, null, PathProbe.Purpose.VERIFY);
    }
  }

  private boolean pass(Held request) {
    if (!isVerified(request.from)
        || !isVerified(request.to)
        || request.datagram.size() > Envelope.MAX_BODY_BYTES) {
      return false;
    }
    env.count(Count.FORWARDED);
    transmitter.send(
        request.to,
        null,
        Frame.newBuilder().setRelayed(Relayed.newBuilder().setDatagram(request.datagram)));
    return true;
  }

  private void hold(Held request) {
    if (held.size() >= MAX_HELD) {
      held.remove();
      env.count(Count.FORWARDS_UNVERIFIED);
    }
    held.add(request);
  }

  /** An end has answered a probe that went straight to its address. */
  void onAnswer(PeerRef end) {
    if (answered.remove(end) == null && answered.size() >= MAX_ENDS) {
      answered.remove(answered.keySet().iterator().next());
    }
    answered.put(end, env.now());
    for (int waiting = held.size(); waiting > 0; waiting--) {
      Held request = held.remove();
      if (!(request.from.equals(end) || request.to.equals(end)) || !pass(request)) {
        held.add(request);
        if (request.from.equals(end)) {
          probeIfDue(request.to);
        }
      }
    }
  }

  void expire() {
    answered.values().removeIf(at -> env.since(at) > VERIFIED_FOR);
    probed.values().removeIf(at -> env.since(at) > Env.SECOND);
    int before = held.size();
    held.removeIf(request -> env.since(request.since) > HELD_FOR);
    env.count(Count.FORWARDS_UNVERIFIED, before - held.size());
  }
}
