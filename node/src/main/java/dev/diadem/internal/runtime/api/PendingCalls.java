package dev.diadem.internal.runtime.api;

import dev.diadem.DiademException;
import dev.diadem.DiademException.Reason;
import dev.diadem.internal.kernel.Env;
import dev.diadem.internal.kernel.Reply;
import dev.diadem.internal.runtime.net.UdpDriver;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Executor;
import java.util.concurrent.Future;
import java.util.function.Consumer;
import java.util.function.Function;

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
        pending.handleAsync(
            (value, error) -> {
              open.remove(pending);
              if (error != null) {
                throw (DiademException) error;
              }
              return view.apply(value);
            },
            callbacks);
    try {
      driver.execute(() -> start(pending, timeout, command));
    } catch (DiademException e) {
      pending.fail(e);
    }
    return result;
  }

  private <T> void start(Pending<T> pending, long timeout, Consumer<Reply<T>> command) {
    if (env.leaveAnnounced()) {
      pending.fail(Reason.CLOSED, "the peer is leaving; ask another");
      return;
    }
    watch(pending, timeout, timeout + SLACK);
    command.accept(pending);
  }

  @SuppressWarnings("FutureReturnValueIgnored") // Cancelling a timer cannot fail.
  private void watch(Pending<?> pending, long timeout, long delay) {
    Future<?> timer =
        driver.schedule(
            () -> {
              long left = timeout + SLACK - (System.nanoTime() - pending.progressAt);
              if (left > 0) {
                watch(pending, timeout, left);
              } else {
                pending.fail(Reason.OUTCOME_UNKNOWN, "the request was lost; try again");
              }
            },
            delay);
    pending.whenComplete((value, error) -> timer.cancel(false));
  }

  void close() {
    open.forEach(
        call -> call.fail(Reason.OUTCOME_UNKNOWN, "the peer stopped before the answer came"));
  }

  private static final class Pending<T> extends CompletableFuture<T> implements Reply<T> {
    private long progressAt = System.nanoTime();

    @Override
    public void progress() {
      progressAt = System.nanoTime();
    }

    @Override
    public void succeed(T result) {
      complete(result);
    }

    @Override
    public void fail(DiademException failure) {
      completeExceptionally(failure);
    }
  }
}
