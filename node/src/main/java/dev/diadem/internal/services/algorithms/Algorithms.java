package dev.diadem.internal.services.algorithms;

import dev.diadem.algorithm.LocalAlgorithm;
import dev.diadem.internal.identity.PeerRef;
import dev.diadem.internal.identity.Profile;
import dev.diadem.internal.kernel.ArbitraryState;
import dev.diadem.internal.kernel.Env;
import dev.diadem.internal.kernel.Layer;
import dev.diadem.internal.kernel.NotState;
import dev.diadem.internal.link.Links;
import dev.diadem.internal.overlay.Overlay;
import dev.diadem.proto.Message;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** The local algorithms that this peer runs. With none, it sends and keeps nothing. */
public final class Algorithms implements Layer {
  public static final int MAX = 16;
  public static final long RESET_TIMEOUT = 30 * Env.SECOND;

  private final AlgorithmContext context;

  @NotState(NotState.Reason.INPUT)
  private final Map<String, LockStep<?>> running = new LinkedHashMap<>();

  public Algorithms(
      Env env,
      Links links,
      Overlay overlay,
      Function<PeerRef, Profile> profiles,
      Supplier<@Nullable Profile> leader) {
    this.context = new AlgorithmContext(env, links, overlay, profiles, leader);
    links.on(
        Message.KindCase.ROUND,
        (from, message) -> {
          LockStep<?> algorithm = running.get(message.getRound().getAlgorithm());
          if (algorithm != null) {
            algorithm.hear(from, message.getRound());
          }
        });
  }

  /** To be called before the first step. */
  public void add(LocalAlgorithm<?> algorithm) {
    running.put(algorithm.name(), new LockStep<>(context, algorithm));
  }

  public List<String> names() {
    return List.copyOf(running.keySet());
  }

  public @Nullable LockStep<?> named(String name) {
    return running.get(name);
  }

  @Override
  public void flush() {
    if (!running.isEmpty() && !context.env().shedding()) {
      running.values().forEach(LockStep::advance);
    }
  }

  @Override
  public void scramble(ArbitraryState arbitrary) {
    running.values().forEach(algorithm -> algorithm.scramble(arbitrary));
  }
}
