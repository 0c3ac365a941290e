package dev.diadem.internal.services.algorithms;

import dev.diadem.algorithm.Algorithm;
import dev.diadem.algorithm.LocalAlgorithm;
import dev.diadem.algorithm.MessageAlgorithm;
import dev.diadem.internal.discovery.Contacts;
import dev.diadem.internal.identity.BadValue;
import dev.diadem.internal.identity.PeerRef;
import dev.diadem.internal.kernel.CoreMemory;
import dev.diadem.internal.kernel.Env;
import dev.diadem.internal.kernel.Layer;
import dev.diadem.internal.kernel.NotState;
import dev.diadem.internal.overlay.Overlay;
import dev.diadem.internal.services.leader.Election;
import dev.diadem.internal.services.members.Membership;
import dev.diadem.internal.services.messaging.Messaging;
import dev.diadem.internal.wire.Wire;
import dev.diadem.proto.Round;
import dev.diadem.proto.ScheduledPiece;
import dev.diadem.proto.StateReply;
import dev.diadem.proto.StateRequest;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** The algorithms that this peer runs. With none, it sends and keeps nothing. */
public final class Algorithms implements Layer {
  private static final int MAX = 16;
  public static final long RESET_TIMEOUT = 30 * Env.SECOND;

  private final AlgorithmContext context;
  private final Wire wire;
  private final SchedulePeers peers;

  @NotState(NotState.Reason.INPUT)
  private final Map<String, Schedule> running = new LinkedHashMap<>();

  public Algorithms(
      Env env,
      Wire wire,
      Overlay overlay,
      Contacts contacts,
      Membership members,
      Messaging messaging,
      Election election) {
    this.context = new AlgorithmContext(env, overlay, members, election);
    this.wire = wire;
    this.peers = new SchedulePeers(overlay, members, contacts, messaging);
  }

  public void onRound(PeerRef from, Round round) {
    if (running.get(round.getAlgorithm()) instanceof LockStep<?> schedule) {
      schedule.hear(from, round);
    }
  }

  public void onStateRequest(PeerRef from, StateRequest request) {
    if (running.get(request.getAlgorithm()) instanceof LockStep<?> schedule) {
      schedule.onRequest(from, request);
    }
  }

  public void onStateReply(PeerRef from, StateReply reply) {
    if (running.get(reply.getAlgorithm()) instanceof LockStep<?> schedule) {
      schedule.onReply(from, reply);
    }
  }

  public void onPiece(PeerRef from, ScheduledPiece piece) {
    if (running.get(piece.getAlgorithm()) instanceof MessageSchedule<?, ?> schedule
        && !context.env().leaveAnnounced()
        && peers.hear(from)) {
      schedule.batches().onPiece(from, piece);
    }
  }

  /** To be called before the first step. */
  public void add(Algorithm<?> algorithm) {
    running.put(
        algorithm.name(),
        algorithm instanceof MessageAlgorithm<?, ?> onMessages
            ? new MessageSchedule<>(context.env(), wire, peers, onMessages)
            : new LockStep<>(context, (LocalAlgorithm<?>) algorithm));
  }

  public Map<String, Schedule.Result> results() {
    if (running.isEmpty()) {
      return Map.of();
    }
    var results = new HashMap<String, Schedule.Result>();
    running.forEach((name, schedule) -> results.put(name, schedule.result()));
    return results;
  }

  /** Any thread may call this and {@link #named}. */
  public List<String> names() {
    return List.copyOf(running.keySet());
  }

  public @Nullable Schedule named(String name) {
    return running.get(name);
  }

  @Override
  public void housekeep() {
    long held = 0;
    boolean used = false;
    for (Schedule schedule : running.values()) {
      if (schedule instanceof MessageSchedule<?, ?> ticking) {
        held += ticking.batches().memory();
        used = true;
      }
    }
    context.env().memory().set(CoreMemory.Use.BATCHES, held);
    if (used) {
      peers.expire();
    } else {
      peers.clear();
    }
  }

  @Override
  public void flush() {
    if (!running.isEmpty() && !context.env().leaveAnnounced()) {
      running.values().forEach(Schedule::advance);
    }
  }

  /** Throws unless this algorithm can run beside the others. */
  public static void check(Algorithm<?> algorithm, List<Algorithm<?>> others) {
    if (!algorithm.name().matches("[A-Za-z0-9][\\w.:-]{0,63}")) {
      throw new BadValue(
          "an algorithm's name is up to 64 letters, digits and . : _ -, not '"
              + algorithm.name()
              + "'");
    } else if (others.stream().anyMatch(other -> other.name().equals(algorithm.name()))) {
      throw new BadValue("the algorithm " + algorithm.name() + " is given twice");
    } else if (others.size() >= MAX) {
      throw new BadValue("a peer runs at most " + MAX + " algorithms");
    }
  }
}
