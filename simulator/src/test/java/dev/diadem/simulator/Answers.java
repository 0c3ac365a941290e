package dev.diadem.simulator;

import static java.time.Duration.ofMinutes;
import static org.assertj.core.api.Assertions.assertThat;

import dev.diadem.internal.core.Core;
import dev.diadem.internal.routing.Failure;
import dev.diadem.internal.routing.Reply;
import java.util.function.BiConsumer;

/** Collects what the core replies to a command. */
final class Answers<T> implements Reply<T> {
  private T result;
  private Failure failure;

  /** Gives a command to a peer without waiting. */
  static <T> Answers<T> ask(SimPeer peer, BiConsumer<Core, Reply<T>> command) {
    var answers = new Answers<T>();
    peer.command(core -> command.accept(core, answers));
    return answers;
  }

  /** Runs the cluster until there is a result, which is null after a failure. */
  T in(Simulation cluster) {
    assertThat(cluster.runUntil(() -> result != null || failure != null, ofMinutes(2))).isPresent();
    return result;
  }

  Failure failure() {
    return failure;
  }

  @Override
  public void succeed(T value) {
    result = value;
  }

  @Override
  public void fail(Failure cause) {
    failure = cause;
  }
}
