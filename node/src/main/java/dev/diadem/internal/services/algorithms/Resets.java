package dev.diadem.internal.services.algorithms;

import dev.diadem.DiademException.Reason;
import dev.diadem.algorithm.CooperativeReset;
import dev.diadem.algorithm.CooperativeReset.State;
import dev.diadem.algorithm.CooperativeReset.Status;
import dev.diadem.algorithm.LocalAlgorithm;
import dev.diadem.algorithm.Neighborhood;
import dev.diadem.internal.kernel.Capacity;
import dev.diadem.internal.kernel.Count;
import dev.diadem.internal.kernel.Deadline;
import dev.diadem.internal.kernel.Env;
import dev.diadem.internal.kernel.NotState;
import dev.diadem.internal.kernel.Reply;
import dev.diadem.internal.kernel.RequestTable;
import java.util.function.Supplier;

/**
 * Serves {@code diadem reset}. A request waits until this peer is in no reset, and starts the next.
 */
final class Resets<S> {
  private static final int MAX_REQUESTS = 256;

  private static final class Request {
    final Reply<Boolean> reply;
    boolean started;

    Request(Reply<Boolean> reply) {
      this.reply = reply;
    }
  }

  private final Env env;

  @NotState(NotState.Reason.CONFIGURATION)
  private final LocalAlgorithm<S> algorithm;

  @Capacity(MAX_REQUESTS)
  private final RequestTable<Long, Request> requests;

  Resets(Env env, LocalAlgorithm<S> algorithm) {
    this.env = env;
    this.algorithm = algorithm;
    Supplier<Deadline> timeout = () -> new Deadline(env, Algorithms.RESET_TIMEOUT);
    this.requests = new RequestTable<>(env, MAX_REQUESTS, timeout, timeout);
  }

  void request(Reply<Boolean> reply) {
    if (requests.isFull()) {
      reply.fail(Reason.BUSY, "too many resets are waiting; try later");
    } else {
      requests.put(env.random().nextLong(), new Request(reply));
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
    requests.removeIf(request -> request.started).forEach(request -> request.reply.succeed(true));
    requests.stream().forEach(request -> request.started = true);
    S next =
        !requests.isEmpty() && algorithm instanceof CooperativeReset<?> reset
            ? (S) reset.start(view.self())
            : algorithm.step(view);
    env.count(Count.ALGORITHM_RESETS, resetting(next) ? 1 : 0);
    return next;
  }

  void expire() {
    requests.tick(
        (id, request) -> {},
        request ->
            request.reply.fail(
                Reason.OUTCOME_UNKNOWN, "the reset did not end within 30s, and may still do so"));
  }
}
