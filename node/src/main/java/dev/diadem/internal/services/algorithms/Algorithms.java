package dev.diadem.internal.services.algorithms;

import dev.diadem.algorithm.LocalAlgorithm;
import dev.diadem.internal.identity.BadValue;
import dev.diadem.internal.identity.PeerRef;
import dev.diadem.internal.kernel.Env;
import dev.diadem.internal.kernel.Layer;
import dev.diadem.internal.kernel.NotState;
import dev.diadem.internal.overlay.Overlay;
import dev.diadem.internal.services.leader.Election;
import dev.diadem.internal.services.members.Membership;
import dev.diadem.proto.Round;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** The local algorithms that this peer runs. With none, it sends and keeps nothing. */
public final class Algorithms implements Layer {
  private static final int MAX = 16;
  public static final long RESET_TIMEOUT = 30 * Env.SECOND;

  private final AlgorithmContext context;

  @NotState(NotState.Reason.INPUT)
  private final Map<String, LockStep<?>> running = new LinkedHashMap<>();

  public Algorithms(Env env, Overlay overlay, Membership members, Election election) {
    this.context = new AlgorithmContext(env, overlay, members, election);
  }

  public void onRound(PeerRef from, Round round) {
    LockStep<?> algorithm = running.get(round.getAlgorithm());
    if (algorithm != null) {
      algorithm.hear(from, round);
    }
  }

  /** To be called before the first step. */
  public void add(LocalAlgorithm<?> algorithm) {
    running.put(algorithm.name(), new LockStep<>(context, algorithm));
  }

  public Map<String, LockStep.Result> results() {
    if (running.isEmpty()) {
      return Map.of();
    }
    var results = new HashMap<String, LockStep.Result>();
    running.forEach((name, algorithm) -> results.put(name, algorithm.result()));
    return results;
  }

  /** Any thread may call this and {@link #named}. */
  public List<String> names() {
    return List.copyOf(running.keySet());
  }

  public @Nullable LockStep<?> named(String name) {
    return running.get(name);
  }

  @Override
  public void flush() {
    if (!running.isEmpty() && !context.env().leaveAnnounced()) {
      running.values().forEach(LockStep::advance);
    }
  }

  /** Throws unless this algorithm can run beside the others. */
  public static void check(LocalAlgorithm<?> algorithm, List<LocalAlgorithm<?>> others) {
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
