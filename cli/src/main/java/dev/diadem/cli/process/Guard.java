package dev.diadem.cli.process;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.lang.ProcessBuilder.Redirect;
import java.time.Duration;
import java.util.concurrent.TimeUnit;

/** A shell in a session of its own, which ends a job if this process dies or stops running. */
final class Guard implements AutoCloseable {
  /** The longest that its owner may wait between two calls of {@link #isKeptAlive}. */
  static final long BEAT_NANOS = TimeUnit.MILLISECONDS.toNanos(500);

  private final OutputStream shell;
  private final long silentSeconds;
  private long beatAt = System.nanoTime();

  Guard(Session job, Duration timeout, Duration grace) throws IOException {
    this.silentSeconds = Math.max(2, timeout.toSeconds());
    try (InputStream script = requireNonNull(Guard.class.getResourceAsStream("guard.sh"))) {
      var builder =
          new ProcessBuilder(
              "/bin/sh",
              "-c",
              new String(script.readAllBytes(), UTF_8),
              "diadem-lead-guard",
              Long.toString(job.leader().pid()),
              Long.toString(silentSeconds),
              Long.toString(grace.toMillis() / 100));
      this.shell =
          Session.start(builder.redirectOutput(Redirect.DISCARD).redirectError(Redirect.DISCARD))
              .leader()
              .getOutputStream();
    }
  }

  /** Tells the guard that we run. False if it may have acted already, or is gone. */
  boolean isKeptAlive() {
    long silent = System.nanoTime() - beatAt;
    if (silent < BEAT_NANOS) {
      return true;
    }
    beatAt += silent;
    return silent < TimeUnit.SECONDS.toNanos(silentSeconds) && tell("alive");
  }

  private boolean tell(String word) {
    try {
      shell.write((word + "\n").getBytes(UTF_8));
      shell.flush();
      return true;
    } catch (IOException gone) {
      return false;
    }
  }

  /** For when the job has ended. */
  @Override
  public void close() {
    try (shell) {
      var unused = tell("done");
    } catch (IOException gone) {
      // As intended.
    }
  }
}
