package dev.diadem.cli.process;

import static java.time.Duration.ofMillis;
import static java.time.Duration.ofSeconds;

import dev.diadem.cli.client.Api;
import dev.diadem.cli.client.ApiOptions;
import dev.diadem.cli.daemon.Signals;
import dev.diadem.cli.output.CommandFailure;
import dev.diadem.internal.identity.BadValue;
import dev.diadem.internal.identity.Text;
import java.io.IOException;
import java.lang.ProcessBuilder.Redirect;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
    name = "lead",
    description = {
      "Runs a command while the peer leads, and ends it when the peer stops leading or answering.",
      "If the command exits by itself, so does this, with the same code."
    },
    footer = {"%nExample:", "  diadem lead -- ./scheduler --verbose"})
public final class LeadCommand extends ApiOptions implements Callable<Integer> {
  private static final String WAITING = "waiting, because ";

  /** Its input closes however this process dies. It then ends the group $1, with the grace $2. */
  private static final String GUARD =
      "read -r _; kill -s TERM -- \"$1\" || exit; i=0;"
          + " while [ $((i += 1)) -le \"$2\" ]; do sleep 1; kill -s 0 -- \"$1\" || exit; done;"
          + " kill -s KILL -- \"$1\"";

  @Option(
      names = "--timeout",
      paramLabel = "TIME",
      description = "How long the peer may be silent. Default: 2s.")
  Duration timeout = ofSeconds(2);

  @Option(
      names = "--grace",
      paramLabel = "TIME",
      description = "From the command's TERM to its KILL. Default: 3s.")
  Duration grace = ofSeconds(3);

  @Parameters(arity = "1..*", paramLabel = "COMMAND", description = "With its arguments.")
  List<String> command;

  private final Semaphore wakeUps = new Semaphore(0);
  private volatile boolean stopping;
  private String said = WAITING + LeadershipWatch.NO_ANSWER_YET;

  /** The last line on its way to standard error, which must not hold up the end of a command. */
  private CompletableFuture<Void> saying = CompletableFuture.completedFuture(null);

  @Override
  public Integer call() throws InterruptedException {
    Api api = open();
    if (timeout.compareTo(ofMillis(100)) < 0 || timeout.compareTo(Duration.ofHours(1)) > 0) {
      throw new BadValue("--timeout is between 100ms and 1h");
    }
    if (ProcessGroup.find(command.get(0)).isEmpty()) {
      throw new BadValue("'" + command.get(0) + "' is not found, or is not executable");
    }
    Runnable stop =
        () -> {
          stopping = true;
          wakeUps.release();
        };
    Signals.onStop(stop);
    var watch = new LeadershipWatch(api, timeout, wakeUps::release);
    watch.start();
    Integer code = null;
    while (code == null && !stopping) {
      String whyNot = watch.whyNotLeading();
      if (whyNot == null) {
        code = runWhileLeading(watch);
      } else {
        say(WAITING + whyNot);
        awaitNews(Long.MAX_VALUE);
      }
    }
    saying.completeOnTimeout(null, 1, TimeUnit.SECONDS).join();
    return code == null ? 0 : code;
  }

  /** Returns the command's exit code, if it ended by itself. */
  private @Nullable Integer runWhileLeading(LeadershipWatch watch) throws InterruptedException {
    say("the peer leads, so the command starts");
    ProcessGroup job = start(new ProcessBuilder(command).inheritIO());
    var unused = job.leader().onExit().thenRun(wakeUps::release);
    ProcessGroup guard = null;
    try {
      guard = guardOf(job);
      while (job.leader().isAlive()) {
        String whyNot = stopping ? "of a signal" : watch.whyNotLeading();
        if (whyNot != null) {
          say("ending the command, because " + whyNot);
          return null;
        }
        awaitNews(watch.validFor());
      }
      say("the command has exited with " + job.leader().exitValue());
      return job.leader().exitValue();
    } finally {
      job.end(grace);
      if (guard != null) {
        guard.leader().destroyForcibly();
      }
    }
  }

  private ProcessGroup guardOf(ProcessGroup job) {
    String seconds = Long.toString(grace.toSeconds());
    return start(
        new ProcessBuilder("/bin/sh", "-c", GUARD, "diadem-lead-guard", job.id(), seconds)
            .redirectOutput(Redirect.DISCARD)
            .redirectError(Redirect.DISCARD));
  }

  private static ProcessGroup start(ProcessBuilder builder) {
    try {
      return ProcessGroup.start(builder);
    } catch (IOException e) {
      throw new CommandFailure("cannot start the command: " + e.getMessage());
    }
  }

  private void awaitNews(long nanos) throws InterruptedException {
    var unused = wakeUps.tryAcquire(nanos, TimeUnit.NANOSECONDS);
    wakeUps.drainPermits();
  }

  private void say(String text) {
    if (!text.equals(said)) {
      said = text;
      saying =
          saying.thenRunAsync(
              () -> spec.commandLine().getErr().println("diadem: " + Text.printable(text)));
    }
  }
}
