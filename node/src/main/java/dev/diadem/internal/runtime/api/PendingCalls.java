package dev.diadem.internal.runtime.api;

import static java.util.Objects.requireNonNull;

import dev.diadem.DiademException;
import dev.diadem.DiademException.Reason;
import dev.diadem.internal.kernel.Count;
import dev.diadem.internal.kernel.Env;
import dev.diadem.internal.kernel.Reply;
import dev.diadem.internal.link.Lane;
import dev.diadem.internal.memory.Share;
import dev.diadem.internal.runtime.net.NetworkRuntime;
import dev.diadem.internal.runtime.net.UdpDriver;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Consumer;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** Turns the core's replies into futures that always complete, and never on the protocol thread. */
final class PendingCalls {
  /** The core has its own timers. This much later, it must have lost the request. */
  private static final long SLACK = 2 * Env.SECOND;

  /** What a call holds besides its payload, until the core has it. */
  private static final int CALL_BYTES = 512;

  private final Env env;
  private final UdpDriver driver;
  private final PeerView peerView;
  private final CommandQueue commands;
  private final BatchExecutor completions;
  private final Set<Call<?, ?>> open = ConcurrentHashMap.newKeySet();

  /** The calls that wait for the protocol thread. */
  private final Share waiting;

  private final AtomicInteger serials = new AtomicInteger();

  private boolean sweepScheduled;

  /** The calls that the core has answered in this step. */
  private final List<Call<?, ?>> answered = new ArrayList<>();

  PendingCalls(Env env, NetworkRuntime runtime, PeerView peerView) {
    this.env = env;
    this.driver = runtime.driver();
    this.peerView = peerView;
    this.commands = new CommandQueue(driver);
    this.completions = new BatchExecutor(runtime.pool());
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
    var call = new Call<>(timeout, bytes, view);
    open.add(call);
    // If it stops later than this, close() finds the call.
    if (driver.hasStopped()) {
      call.abort(UdpDriver.closed());
    } else {
      commands.add(() -> start(call, command));
    }
    return call.result;
  }

  /** Runs a command on the protocol thread, after the calls that were made before it. */
  void afterEarlierCalls(Runnable command) {
    commands.add(command);
  }

  private <T> void start(Call<T, ?> call, Consumer<Reply<T>> command) {
    int bytes = call.stopWaiting();
    if (env.leaveAnnounced()) {
      call.fail(Reason.CLOSED, "the peer is leaving; ask another");
      return;
    }
    call.progress();
    scheduleSweep();
    command.accept(call);
    if (bytes > Lane.LARGEST_SMALL) {
      driver.reportMemory();
    }
  }

  private void scheduleSweep() {
    if (!sweepScheduled) {
      sweepScheduled = true;
      var unused = driver.schedule(this::sweep, SLACK / 2);
    }
  }

  /** One timer serves all calls, since a lost one is rare and need not be found promptly. */
  private void sweep() {
    sweepScheduled = false;
    for (Call<?, ?> call : open) {
      if (call.isLost()) {
        call.abort(new DiademException(Reason.OUTCOME_UNKNOWN, "the request was lost; try again"));
      }
    }
    if (!open.isEmpty()) {
      scheduleSweep();
    }
  }

  private void releaseAnswered() {
    answered.removeIf(call -> !open.remove(call));
    completions.executeAll(answered);
    answered.clear();
  }

  void close() {
    open.forEach(
        call ->
            call.abort(
                new DiademException(
                    Reason.OUTCOME_UNKNOWN, "the peer stopped before the answer came")));
  }

  /** The core's answers are passed on once the getters show the step that gave them. */
  private final class Call<T, R> implements Reply<T>, Runnable {
    private final CompletableFuture<R> result = new CompletableFuture<>();
    private final int serial = serials.getAndIncrement();
    private final long timeout;
    private final AtomicInteger waitingBytes;
    private final Function<T, R> view;

    /** On the core's clock, or -1 until the core has the call. */
    private long progressAt = -1;

    private @Nullable T value;
    private @Nullable DiademException failure;

    Call(long timeout, int bytes, Function<T, R> view) {
      this.timeout = timeout;
      this.waitingBytes = new AtomicInteger(bytes);
      this.view = view;
    }

    /** Returns the memory that it gave back. */
    int stopWaiting() {
      int bytes = waitingBytes.getAndSet(0);
      waiting.release(bytes);
      return bytes;
    }

    /** Cheaper than an identity hash, and calls that follow each other lie together. */
    @Override
    public int hashCode() {
      return serial;
    }

    @Override
    public boolean equals(@Nullable Object other) {
      return this == other;
    }

    boolean isLost() {
      return progressAt >= 0 && env.since(progressAt) >= timeout + SLACK;
    }

    /** From any thread, and at once. */
    void abort(DiademException cause) {
      stopWaiting();
      if (open.remove(this)) {
        completions.execute(() -> completeWith(cause));
      }
    }

    private void completeWith(RuntimeException cause) {
      result.completeExceptionally(new CompletionException(cause));
    }

    /** Completes the future with the core's answer. */
    @Override
    public void run() {
      if (failure != null) {
        completeWith(failure);
        return;
      }
      try {
        result.complete(view.apply(requireNonNull(value)));
      } catch (RuntimeException e) {
        completeWith(e);
      }
    }

    @Override
    public void progress() {
      progressAt = env.now();
    }

    @Override
    public void succeed(T answer) {
      end(answer, null);
    }

    @Override
    public void fail(DiademException cause) {
      end(null, cause);
    }

    private void end(@Nullable T answer, @Nullable DiademException cause) {
      if (value == null && failure == null) {
        value = answer;
        failure = cause;
        if (answered.isEmpty()) {
          peerView.whenShown(PendingCalls.this::releaseAnswered);
        }
        answered.add(this);
      }
    }
  }
}
