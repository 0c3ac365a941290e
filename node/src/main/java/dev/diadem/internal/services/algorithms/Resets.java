package dev.diadem.internal.services.algorithms;

import dev.diadem.algorithm.CooperativeReset;
import dev.diadem.algorithm.CooperativeReset.State;
import dev.diadem.algorithm.CooperativeReset.Status;
import dev.diadem.algorithm.LocalAlgorithm;
import dev.diadem.algorithm.Neighborhood;
import dev.diadem.internal.kernel.ArbitraryState;
import dev.diadem.internal.kernel.Count;
import dev.diadem.internal.kernel.Env;
import dev.diadem.internal.kernel.Failure;
import dev.diadem.internal.kernel.Reply;
import dev.diadem.internal.kernel.Scramblable;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.Predicate;

/**
 * Serves {@code diadem reset}. A request waits until this peer is in no reset, and starts the next.
 */
final class Resets<S> implements Scramblable {
  private static final int MAX_REQUESTS = 256;

  private record Request(Reply<Boolean> reply, long at, boolean started) {}

  private final Env env;
  private final LocalAlgorithm<S> algorithm;
  private final List<Request> requests = new ArrayList<>();

  Resets(Env env, LocalAlgorithm<S> algorithm) {
    this.env = env;
    this.algorithm = algorithm;
  }

  void request(Reply<Boolean> reply) {
    if (requests.size() >= MAX_REQUESTS) {
      reply.fail(new Failure(Failure.Kind.BUSY, "too many resets are waiting; try later"));
    } else {
      requests.add(new Request(reply, env.now(), false));
    }
  }

  private static boolean resetting(Object state) {
    return state instanceof State<?> wrapped && wrapped.status() != Status.NORMAL;
  }

  /** The algorithm's step, unless a reset is to be started in its place. */
  @SuppressWarnings("unchecked") // If the algorithm is a reset, its states are those of a reset.
  S step(Neighborhood<S> view) {
    if (resetting(view.state())) {
      return algorithm.step(view);
    }
    end(Request::started, reply -> reply.succeed(true));
    requests.replaceAll(request -> new Request(request.reply, request.at, true));
    S next =
        !requests.isEmpty() && algorithm instanceof CooperativeReset<?> reset
            ? (S) reset.start(view.self())
            : algorithm.step(view);
    env.count(Count.ALGORITHM_RESETS, resetting(next) ? 1 : 0);
    return next;
  }

  void expire() {
    end(
        request -> env.since(request.at) > Algorithms.RESET_TIMEOUT,
        reply ->
            reply.fail(
                new Failure(
                    Failure.Kind.UNKNOWN,
                    "the reset did not end within 30s, and may still do so")));
  }

  private void end(Predicate<Request> which, Consumer<Reply<Boolean>> outcome) {
    List<Request> ended = requests.stream().filter(which).toList();
    requests.removeIf(which);
    ended.forEach(request -> outcome.accept(request.reply));
  }

  @Override
  public void scramble(ArbitraryState arbitrary) {
    arbitrary.mutate(
        requests, () -> new Request(Reply.ignored(), arbitrary.time(), arbitrary.flip()));
  }
}
