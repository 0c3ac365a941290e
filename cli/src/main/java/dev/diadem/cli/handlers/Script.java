package dev.diadem.cli.handlers;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.diadem.Payload;
import dev.diadem.cli.process.Session;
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
import java.util.concurrent.Executor;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Runs one shell command within limits. Nothing but the command itself is ever shell text. */
final class Script {
  private static final QueuedLog LOG = new QueuedLog("dev.diadem.Peer");

  /**
   * Runs $1, passes its output on, and writes its exit code to standard error. What the command
   * leaves running would die of SIGPIPE once we stop reading, so the second cat reads for us.
   */
  private static final String WRAPPER =
      "{ /bin/sh -c \"$1\" 2>&1; echo $? >&2; } | { cat || exec cat >/dev/null; } 2>/dev/null";

  /** Output beyond a reply's size is dropped and counted, and beyond this it ends the run. */
  private static final int FLOOD_BYTES = 16 << 20;

  private static final Duration GRACE = Duration.ofSeconds(1);

  /** A process that the script has left running may hold its output open for ever. */
  private static final long LAST_OUTPUT_NANOS = TimeUnit.MILLISECONDS.toNanos(250);

  private static final long LONGEST_POLL_MILLIS = 32;
  private static final int LOGGED_BYTES = 300;

  /** What a shell exits with if it cannot run a command, or cannot find it. */
  private static final int NOT_EXECUTABLE = 126;

  private static final int NOT_FOUND = 127;

  private final String command;
  private final Executor threads;
  private final Consumer<Count> counter;
  private volatile boolean stopped;

  Script(String command, Executor threads, Consumer<Count> counter) {
    this.command = command;
    this.threads = threads;
    this.counter = counter;
  }

  /** Ends any run, and lets no other begin. */
  void stop() {
    stopped = true;
  }

  /** Returns its output and errors together, if it has exited with 0 and they fit in a reply. */
  @Nullable Payload run(
      EventKind kind, Map<String, String> variables, byte[] input, Duration limit) {
    if (stopped) {
      return null;
    }
    counter.accept(Count.HANDLER_RUNS);
    var builder = new ProcessBuilder("/bin/sh", "-c", WRAPPER, "diadem-handler", command);
    try {
      builder.environment().putAll(variables);
      Session session = Session.start(builder);
      threads.execute(() -> feed(session.leader(), input));
      return await(kind, session, limit);
    } catch (IOException | IllegalArgumentException e) {
      return fail(Count.HANDLER_MISSING, kind, "cannot be run: " + e.getMessage());
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      return null;
    }
  }

  private static void feed(Process process, byte[] input) {
    try (OutputStream in = process.getOutputStream()) {
      in.write(input);
    } catch (IOException e) {
      // A script need not read its input.
    }
  }

  /** It polls, since nothing could wake a thread that is blocked in a read. */
  private @Nullable Payload await(EventKind kind, Session session, Duration limit)
      throws IOException, InterruptedException {
    Process wrapper = session.leader();
    var output = new Output(wrapper.getInputStream());
    var status = new Output(wrapper.getErrorStream());
    long began = System.nanoTime();
    long seenRunning = began;
    long pause = 1;
    boolean exited;
    do {
      exited = wrapper.waitFor(pause, TimeUnit.MILLISECONDS);
      long before = output.total;
      output.read();
      status.read();
      pause = output.total > before ? 1 : Math.min(2 * pause, LONGEST_POLL_MILLIS);
      if (status.total == 0 && !exited) {
        seenRunning = System.nanoTime();
        if (stopped || output.total > FLOOD_BYTES || seenRunning - began > limit.toNanos()) {
          session.end(GRACE);
          return output.total > FLOOD_BYTES
              ? fail(Count.HANDLER_FLOODS, kind, "was ended for writing over 16 MiB")
              : fail(
                  Count.HANDLER_TIMEOUTS,
                  kind,
                  "was ended " + (stopped ? "with the peer" : "after " + Durations.format(limit)));
        }
      }
    } while (!exited && System.nanoTime() - seenRunning < LAST_OUTPUT_NANOS);

    wrapper.toHandle().destroyForcibly();
    // A shell may first say which signal has ended the command.
    String code = status.end().replaceFirst("(?s).*\\n", "");
    return judge(
        kind, code.matches("\\d{1,3}") ? Integer.parseInt(code) : wrapper.waitFor(), output);
  }

  private @Nullable Payload judge(EventKind kind, int code, Output output) {
    if (output.total > Payload.MAX_BYTES) {
      return fail(Count.HANDLER_FLOODS, kind, "wrote over 1 MiB, so its output is dropped");
    }
    String end = output.end();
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
    return Payload.of(output.kept.toByteArray());
  }

  private @Nullable Payload fail(Count reason, EventKind kind, String what) {
    counter.accept(reason);
    LOG.warn(
        "The handler '{}' for {} {}", Text.printable(command), kind.word(), Text.printable(what));
    return null;
  }

  private static final class Output {
    /** As much as a reply can hold. */
    final ByteArrayOutputStream kept = new ByteArrayOutputStream();

    private final InputStream stream;
    long total;

    Output(InputStream stream) {
      this.stream = stream;
    }

    /** Takes what is there. */
    void read() throws IOException {
      byte[] bytes = stream.readNBytes(stream.available());
      total += bytes.length;
      if (total <= Payload.MAX_BYTES) {
        kept.writeBytes(bytes);
      }
    }

    String end() {
      int from = Math.max(0, kept.size() - LOGGED_BYTES);
      return new String(kept.toByteArray(), from, kept.size() - from, UTF_8).strip();
    }
  }
}
