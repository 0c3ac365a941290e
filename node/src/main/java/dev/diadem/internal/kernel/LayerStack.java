package dev.diadem.internal.kernel;

import java.util.List;

/** Layers, from the bottom up, that step and are scrambled together. */
public final class LayerStack {
  private final Env env;

  @NotState(NotState.Reason.CONFIGURATION)
  private final List<Layer> layers;

  private final Deadline housekeeping;

  public LayerStack(Env env, Layer... layers) {
    this.env = env;
    this.layers = List.of(layers);
    this.housekeeping = new Deadline(env, Env.SECOND);
  }

  /** See {@link Protocol#step}. */
  public long step() {
    if (env.beginTick()) {
      if (housekeeping.restartIfNearlyDue()) {
        layers.forEach(Layer::housekeep);
      }
      layers.forEach(Layer::tick);
    }
    for (int i = layers.size() - 1; i >= 0; i--) {
      layers.get(i).flush();
    }
    return env.wake();
  }
}
