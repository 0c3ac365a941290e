package dev.diadem.cli.handlers;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.diadem.Payload;
import dev.diadem.cli.process.ProcessGroup;
import dev.diadem.internal.identity.Durations;
import dev.diadem.internal.identity.Text;
import dev.diadem.internal.kernel.Count;
import dev.diadem.internal.log.QueuedLog;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.time.Duration;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Runs one shell command within limits. Nothing but the command itself is ever shell text. */
final class Script {
  private static final QueuedLog LOG = new QueuedLog("dev.diadem.Peer");

  /** Output beyond a reply's size is dropped and counted, and beyond this it ends the run. */
  private static final int FLOOD_BYTES = 16 << 20;

  private static final Duration GRACE = Duration.ofSeconds(1);

  /** A process that the script has left running may hold its output open for ever. */
  private static final long LAST_OUTPUT_MILLIS = 250;

  private static final int LOGGED_BYTES = 300;

  /** What a shell exits with if it cannot run a command, or cannot find it. */
  private static final int NOT_EXECUTABLE = 126;

  private static final int NOT_FOUND = 127;

  private final String command;
  private final Executor threads;
  private final Consumer<Count> counter;
  private @Nullable CompletableFuture<Void> interruption;
  private boolean stopped;

  Script(String command, Executor threads, Consumer<Count> counter) {
    this.command = command;
    this.threads = threads;
    this.counter = counter;
  }

  /** Returns its output and errors together, if it has exited with 0 and they fit in a reply. */
  @Nullable Payload run(
      EventKind kind, Map<String, String> variables, byte[] input, Duration limit) {
    var interrupted = new CompletableFuture<Void>();
    if (!begin(interrupted)) {
      return null;
    }
    counter.accept(Count.HANDLER_RUNS);
    var builder = new ProcessBuilder("/bin/sh", "-c", command).redirectErrorStream(true);
    ProcessGroup group;
    try {
      builder.environment().putAll(variables);
      group = ProcessGroup.start(builder);
    } catch (IOException | IllegalArgumentException e) {
      return fail(Count.HANDLER_MISSING, kind, "cannot be started: " + e.getMessage());
    }
    Process process = group.leader();
    var output = new Output(interrupted);
    threads.execute(() -> feed(process, input));
    var closed = CompletableFuture.runAsync(() -> output.read(process.getInputStream()), threads);
    CompletableFuture.anyOf(process.onExit(), interrupted)
        .completeOnTimeout(null, limit.toNanos(), TimeUnit.NANOSECONDS)
        .join();
    if (process.isAlive()) {
      boolean timedOut = !interrupted.isDone();
      group.end(GRACE);
      if (timedOut) {
        return fail(Count.HANDLER_TIMEOUTS, kind, "was ended after " + Durations.format(limit));
      }
    }
    closed.completeOnTimeout(null, LAST_OUTPUT_MILLIS, TimeUnit.MILLISECONDS).join();
    return judge(kind, process.exitValue(), output);
  }

  private synchronized boolean begin(CompletableFuture<Void> interrupted) {
    interruption = interrupted;
    return !stopped;
  }

  /** Ends any run, and lets no other begin. */
  synchronized void stop() {
    stopped = true;
    if (interruption != null) {
      interruption.complete(null);
    }
  }

  private static void feed(Process process, byte[] input) {
    try (OutputStream in = process.getOutputStream()) {
      in.write(input);
    } catch (IOException e) {
      // A script need not read its input.
    }
  }

  private @Nullable Payload judge(EventKind kind, int code, Output output) {
    byte[] kept = output.kept.toByteArray();
    if (kept.length > Payload.MAX_BYTES) {
      String fate = output.flooded ? "was ended for writing over 16 MiB" : "wrote over 1 MiB";
      return fail(Count.HANDLER_FLOODS, kind, fate + ", so its output is dropped");
    }
    int from = Math.max(0, kept.length - LOGGED_BYTES);
    String end = new String(kept, from, kept.length - from, UTF_8).strip();
    if (code != 0) {
      return fail(
          code == NOT_FOUND || code == NOT_EXECUTABLE ? Count.HANDLER_MISSING : Count.HANDLER_EXITS,
          kind,
          "exited with " + code + (end.isEmpty() ? "" : ": " + end));
    }
    LOG.debug(
        "The handler '{}' for {} wrote: {}",
        Text.printable(command),
        kind.word(),
        Text.printable(end));
    return Payload.of(kept);
  }

  private @Nullable Payload fail(Count reason, EventKind kind, String what) {
    counter.accept(reason);
    LOG.warn(
        "The handler '{}' for {} {}", Text.printable(command), kind.word(), Text.printable(what));
    return null;
  }

  private static final class Output {
    /** A little more than a reply can hold, at most. */
    final ByteArrayOutputStream kept = new ByteArrayOutputStream();

    private final CompletableFuture<Void> interrupted;
    volatile boolean flooded;

    Output(CompletableFuture<Void> interrupted) {
      this.interrupted = interrupted;
    }

    void read(InputStream stream) {
      var buffer = new byte[8192];
      try (stream) {
        for (int total = 0, count; (count = stream.read(buffer)) >= 0; total += count) {
          if (total <= Payload.MAX_BYTES) {
            kept.write(buffer, 0, count);
          } else if (total > FLOOD_BYTES) {
            flooded = true;
            interrupted.complete(null);
            return;
          }
        }
      } catch (IOException closedAtExit) {
        // Whatever the script wrote has been read.
      }
    }
  }
}
