package dev.diadem.internal.runtime.api;

import dev.diadem.DeparturePolicy;
import dev.diadem.DiademException;
import dev.diadem.DiademException.Reason;
import dev.diadem.LeaveResult;
import dev.diadem.internal.identity.Durations;
import dev.diadem.internal.identity.Text;
import dev.diadem.internal.kernel.Change;
import dev.diadem.internal.log.QueuedLog;
import dev.diadem.internal.runtime.config.PeerConfig;
import dev.diadem.internal.runtime.net.UdpDriver;
import java.time.Duration;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * When a peer is ready, and how it ends: by a leave, by losing its name or its protocol thread, or
 * abruptly. Each way stops it once.
 */
final class Lifecycle {
  private static final QueuedLog LOG = new QueuedLog("dev.diadem.Peer");

  private final PeerConfig config;
  private final Runnable release;
  private final Consumer<Duration> awaitReaders;
  private final AtomicBoolean stopping = new AtomicBoolean();

  /** When it was asked to leave, by {@link System#nanoTime}. */
  private final AtomicReference<@Nullable Long> leaveAskedAt = new AtomicReference<>();

  final CompletableFuture<Void> ready = new CompletableFuture<>();
  final CompletableFuture<LeaveResult> left = new CompletableFuture<>();
  final CompletableFuture<Void> terminated = new CompletableFuture<>();

  /**
   * {@code awaitReaders} is given what is left of a leave's time, and {@code release} frees every
   * thread and socket.
   */
  Lifecycle(PeerConfig config, Consumer<Duration> awaitReaders, Runnable release) {
    this.awaitReaders = awaitReaders;
    this.config = config;
    this.release = release;
  }

  boolean stopping() {
    return stopping.get();
  }

  /** The protocol thread may not know yet. */
  boolean leaving() {
    return leaveAskedAt.get() != null;
  }

  void noteLeaving() {
    leaveAskedAt.compareAndSet(null, System.nanoTime());
  }

  /** Negative once the leave timeout has passed. */
  Duration leaveTimeLeft() {
    long now = System.nanoTime();
    long spent = now - Objects.requireNonNullElse(leaveAskedAt.get(), now);
    return config.tuning().leaveTimeout().minusNanos(spent);
  }

  void on(Change change) {
    if (change instanceof Change.RangeChanged owned && owned.range() != null) {
      ready.complete(null);
    } else if (change instanceof Change.Left end) {
      stop(
          () -> {
            awaitReaders.accept(leaveTimeLeft());
            log(end);
            left.complete(new LeaveResult(end.oracleAgreed()));
          },
          null);
    } else if (change instanceof Change.NameTaken taken) {
      String message =
          "the name %s is in use by an older process at %s; choose another with --name"
              .formatted(Text.printable(config.name().toString()), taken.by());
      stop(
          () -> LOG.error("Stopping: {}", message),
          new DiademException(Reason.NAME_IN_USE, message));
    }
  }

  private void log(Change.Left end) {
    String timeout = Durations.format(config.tuning().leaveTimeout());
    if (end.oracleAgreed()) {
      LOG.info("Left the cluster");
    } else if (config.tuning().departure() == DeparturePolicy.SLEEP) {
      LOG.info("Left the cluster after sleeping for {}", timeout);
    } else {
      LOG.warn("Exiting at the leave timeout of {}, although the oracle had not agreed", timeout);
    }
  }

  void halt() {
    stop(() -> {}, null);
  }

  void fail(DiademException cause) {
    stop(() -> {}, cause);
  }

  /** On a thread of its own, because it waits for all the others. */
  private void stop(Runnable first, @Nullable DiademException cause) {
    if (stopping.compareAndSet(false, true)) {
      var thread = new Thread(() -> finish(first, cause), "diadem-stop");
      thread.setDaemon(false);
      thread.start();
    }
  }

  private void finish(Runnable first, @Nullable DiademException cause) {
    try {
      first.run();
      release.run();
    } finally {
      Stream.of(ready, left)
          .forEach(open -> open.completeExceptionally(cause != null ? cause : UdpDriver.closed()));
      if (cause == null) {
        terminated.complete(null);
      } else {
        terminated.completeExceptionally(cause);
      }
    }
  }
}
