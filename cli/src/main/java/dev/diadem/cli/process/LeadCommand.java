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
    if (Session.find(command.get(0)).isEmpty()) {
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
    Session job = null;
    try {
      job = Session.start(new ProcessBuilder(command).inheritIO());
      try (var guard = new Guard(job, timeout, grace)) {
        Integer code = supervise(job.leader(), guard, watch);
        CompletableFuture<Void> ended = endInBackground(job);
        while (!ended.isDone()) {
          var unused = guard.isKeptAlive();
          awaitNews(Guard.BEAT_NANOS);
        }
        return code;
      }
    } catch (IOException e) {
      if (job != null) {
        job.end(grace);
      }
      throw new CommandFailure("cannot start the command: " + e.getMessage());
    }
  }

  private CompletableFuture<Void> endInBackground(Session job) {
    var ended = CompletableFuture.runAsync(() -> job.end(grace), task -> new Thread(task).start());
    var unused = ended.thenRun(wakeUps::release);
    return ended;
  }

  /** Returns once the job has exited or must end. */
  private @Nullable Integer supervise(Process job, Guard guard, LeadershipWatch watch)
      throws InterruptedException {
    var unused = job.onExit().thenRun(wakeUps::release);
    while (true) {
      String whyNot =
          stopping
              ? "of a signal"
              : guard.isKeptAlive() ? watch.whyNotLeading() : "lead was stopped, or its guard";
      if (whyNot != null) {
        say("ending the command, because " + whyNot);
        return null;
      }
      if (!job.isAlive()) {
        say("the command has exited with " + job.exitValue());
        return job.exitValue();
      }
      awaitNews(Math.min(watch.validFor(), Guard.BEAT_NANOS));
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
