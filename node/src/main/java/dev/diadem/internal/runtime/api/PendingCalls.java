package dev.diadem.internal.runtime.api;

import dev.diadem.DiademException;
import dev.diadem.internal.kernel.Env;
import dev.diadem.internal.kernel.Failure;
import dev.diadem.internal.kernel.Reply;
import dev.diadem.internal.runtime.net.UdpDriver;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Executor;
import java.util.concurrent.Future;
import java.util.function.Consumer;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** Turns the core's replies into futures that always complete, and never on the protocol thread. */
final class PendingCalls {
  /** The core has its own timers. This much later, it must have lost the request. */
  private static final long SLACK = 2 * Env.SECOND;

  private final UdpDriver driver;
  private final Executor callbacks;
  private final Set<Pending<?>> open = ConcurrentHashMap.newKeySet();

  private final Env env;

  PendingCalls(Env env, UdpDriver driver, Executor callbacks) {
    this.env = env;
    this.driver = driver;
    this.callbacks = callbacks;
  }

  <T, R> CompletableFuture<R> ask(long timeout, Consumer<Reply<T>> command, Function<T, R> view) {
    var pending = new Pending<T>();
    open.add(pending);
    CompletableFuture<R> result =
        pending.future.handleAsync(
            (value, error) -> {
              open.remove(pending);
              if (error != null) {
                throw error instanceof DiademException known ? known : lost();
              }
              return view.apply(value);
            },
            callbacks);
    try {
      driver.execute(
          () -> {
            if (env.leaveAnnounced()) {
              pending.future.completeExceptionally(
                  new DiademException(
                      DiademException.Reason.CLOSED, "the peer is leaving; ask another"));
              return;
            }
            pending.timer =
                driver.schedule(
                    () -> pending.future.completeExceptionally(lost()), timeout + SLACK);
            command.accept(pending);
          });
    } catch (DiademException e) {
      pending.future.completeExceptionally(e);
    }
    return result;
  }

  private static DiademException lost() {
    return new DiademException(
        DiademException.Reason.OUTCOME_UNKNOWN, "the request was lost; try again");
  }

  void close() {
    open.forEach(
        pending ->
            pending.future.completeExceptionally(
                new DiademException(
                    DiademException.Reason.OUTCOME_UNKNOWN,
                    "the peer stopped before the answer came")));
  }

  private static final class Pending<T> implements Reply<T> {
    final CompletableFuture<T> future = new CompletableFuture<>();
    @Nullable Future<?> timer;

    @Override
    public void succeed(T result) {
      stopTimer();
      future.complete(result);
    }

    @Override
    public void fail(Failure failure) {
      stopTimer();
      future.completeExceptionally(ApiValues.exception(failure));
    }

    private void stopTimer() {
      if (timer != null) {
        timer.cancel(false);
      }
    }
  }
}
