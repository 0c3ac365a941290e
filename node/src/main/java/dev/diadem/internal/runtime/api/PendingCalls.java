package dev.diadem.internal.runtime.api;

import dev.diadem.DiademException;
import dev.diadem.DiademException.Reason;
import dev.diadem.internal.kernel.Count;
import dev.diadem.internal.kernel.Env;
import dev.diadem.internal.kernel.Reply;
import dev.diadem.internal.memory.Share;
import dev.diadem.internal.runtime.net.NetworkRuntime;
import dev.diadem.internal.runtime.net.UdpDriver;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Executor;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Consumer;
import java.util.function.Function;

/** Turns the core's replies into futures that always complete, and never on the protocol thread. */
final class PendingCalls {
  /** The core has its own timers. This much later, it must have lost the request. */
  private static final long SLACK = 2 * Env.SECOND;

  /** What a call holds besides its payload, until the core has it. */
  private static final int CALL_BYTES = 512;

  private final Env env;
  private final UdpDriver driver;
  private final PeerView peerView;
  private final Executor callbacks;
  private final Set<Pending<?>> open = ConcurrentHashMap.newKeySet();

  /** The calls that wait for the protocol thread. */
  private final Share waiting;

  PendingCalls(Env env, NetworkRuntime runtime, PeerView peerView) {
    this.env = env;
    this.driver = runtime.driver();
    this.peerView = peerView;
    this.callbacks = runtime.callbacks();
    this.waiting = new Share(runtime.budget());
  }

  <T, R> CompletableFuture<R> ask(long timeout, Consumer<Reply<T>> command, Function<T, R> view) {
    return ask(timeout, 0, command, view);
  }

  <T, R> CompletableFuture<R> ask(
      long timeout, int payloadBytes, Consumer<Reply<T>> command, Function<T, R> view) {
    int bytes = CALL_BYTES + payloadBytes;
    if (!waiting.tryTake(bytes)) {
      driver.count(Count.REQUESTS_REFUSED);
      String why = "the peer has no memory for more calls; nothing was done, so try later";
      // Wrapped as every other failure is, since callers unwrap them.
      return CompletableFuture.failedFuture(
          new CompletionException(new DiademException(Reason.BUSY, why)));
    }
    var pending = new Pending<T>(bytes);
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
      pending.abort(e);
    }
    return result;
  }

  private <T> void start(Pending<T> pending, long timeout, Consumer<Reply<T>> command) {
    pending.stopWaiting();
    if (env.leaveAnnounced()) {
      pending.fail(Reason.CLOSED, "the peer is leaving; ask another");
      return;
    }
    watch(pending, timeout, timeout + SLACK);
    command.accept(pending);
    driver.reportMemory();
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
                pending.abort(
                    new DiademException(Reason.OUTCOME_UNKNOWN, "the request was lost; try again"));
              }
            },
            delay);
    pending.whenComplete((value, error) -> timer.cancel(false));
  }

  void close() {
    open.forEach(
        call ->
            call.abort(
                new DiademException(
                    Reason.OUTCOME_UNKNOWN, "the peer stopped before the answer came")));
  }

  /** The core's answers are passed on once the getters show the step that gave them. */
  private final class Pending<T> extends CompletableFuture<T> implements Reply<T> {
    private final AtomicInteger waitingBytes;
    private long progressAt = System.nanoTime();

    Pending(int bytes) {
      this.waitingBytes = new AtomicInteger(bytes);
    }

    void stopWaiting() {
      waiting.release(waitingBytes.getAndSet(0));
    }

    /** From any thread, and at once. */
    void abort(DiademException failure) {
      stopWaiting();
      completeExceptionally(failure);
    }

    @Override
    public void progress() {
      progressAt = System.nanoTime();
    }

    @Override
    public void succeed(T result) {
      peerView.whenShown(() -> complete(result));
    }

    @Override
    public void fail(DiademException failure) {
      peerView.whenShown(() -> completeExceptionally(failure));
    }
  }
}
