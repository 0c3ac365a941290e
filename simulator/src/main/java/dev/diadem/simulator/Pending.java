package dev.diadem.simulator;

import static java.time.Duration.ofMinutes;

import dev.diadem.DiademException;
import dev.diadem.internal.core.Core;
import dev.diadem.internal.kernel.Reply;
import java.util.function.BiConsumer;
import org.jspecify.annotations.Nullable;

/** The result of a command to a simulated peer, once the cluster has run long enough. */
public final class Pending<T> implements Reply<T> {
  private @Nullable T result;
  private @Nullable DiademException failure;

  /** Gives a command to a peer without waiting. */
  public static <T> Pending<T> ask(SimPeer peer, BiConsumer<Core, Reply<T>> command) {
    var pending = new Pending<T>();
    peer.command(core -> command.accept(core, pending));
    return pending;
  }

  /** Runs the cluster until there is a result, which is null after a failure. */
  public @Nullable T in(Simulation cluster) {
    if (cluster.runUntil(() -> result != null || failure != null, ofMinutes(2)).isEmpty()) {
      throw new IllegalStateException("a command got no reply at all");
    }
    return result;
  }

  public @Nullable DiademException failure() {
    return failure;
  }

  @Override
  public void succeed(T value) {
    result = value;
  }

  @Override
  public void fail(DiademException cause) {
    failure = cause;
  }
}
