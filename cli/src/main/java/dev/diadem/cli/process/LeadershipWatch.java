package dev.diadem.cli.process;

import dev.diadem.cli.client.Api;
import dev.diadem.cli.output.CommandFailure;
import dev.diadem.internal.identity.BadValue;
import dev.diadem.internal.identity.Durations;
import java.time.Duration;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.JsonNode;

/**
 * Knows whether one peer leads. It asks again and again, and at once after an event, and an answer
 * counts only for a while from the time of the question.
 */
final class LeadershipWatch {
  static final String NO_ANSWER_YET = "the peer has yet to answer";

  private static final int QUESTIONS_A_TIMEOUT = 8;

  /** {@code whyNot} is null if the peer leads. */
  private record Answer(long askedAt, @Nullable String whyNot) {}

  private final Api api;
  private final Duration timeout;
  private final Runnable onAnswer;
  private final Semaphore news = new Semaphore(0);
  private volatile Answer latest = new Answer(0, NO_ANSWER_YET);

  LeadershipWatch(Api api, Duration timeout, Runnable onAnswer) {
    this.api = api;
    this.timeout = timeout;
    this.onAnswer = onAnswer;
  }

  /** It runs until the process exits. */
  void start() {
    repeat("diadem-lead-ask", this::ask);
    repeat("diadem-lead-events", this::listen);
  }

  private interface Task {
    void run() throws InterruptedException;
  }

  private static void repeat(String name, Task task) {
    var thread =
        new Thread(
            () -> {
              try {
                while (true) {
                  task.run();
                }
              } catch (InterruptedException e) {
                Thread.currentThread().interrupt();
              }
            },
            name);
    thread.setDaemon(true);
    thread.start();
  }

  private void ask() throws InterruptedException {
    long askedAt = System.nanoTime();
    latest = new Answer(askedAt, whyNotLeading(api.within(timeout)));
    onAnswer.run();
    var unused = news.tryAcquire(timeout.toNanos() / QUESTIONS_A_TIMEOUT, TimeUnit.NANOSECONDS);
    news.drainPermits();
  }

  /** Only the first of the three answers needs the peer's protocol thread. */
  private static @Nullable String whyNotLeading(Api api) {
    try {
      api.get("/healthz");
      JsonNode self = api.get("/v1/self");
      JsonNode leader = api.get("/v1/leader").path("leader");
      if (!leader.isObject()) {
        return "there is no leader";
      }
      return leader.path("name").equals(self.path("name"))
              && leader.path("address").equals(self.path("address"))
          ? null
          : leader.path("name").asString() + " leads";
    } catch (CommandFailure | BadValue e) {
      return e.getMessage();
    }
  }

  private void listen() throws InterruptedException {
    try {
      api.changes(
          event -> {
            news.release(event.has("leader") ? 1 : 0);
            return true;
          });
    } catch (CommandFailure | BadValue ended) {
      news.release();
      Thread.sleep(timeout.toMillis());
    }
  }

  /** Null while the peer leads. */
  @Nullable String whyNotLeading() {
    Answer answer = latest;
    return answer.whyNot == null && System.nanoTime() - answer.askedAt >= timeout.toNanos()
        ? "the peer has not answered for " + Durations.format(timeout)
        : answer.whyNot;
  }

  /** For how many nanoseconds {@link #whyNotLeading} stays the same if no answer comes. */
  long validFor() {
    Answer answer = latest;
    long left = timeout.toNanos() - (System.nanoTime() - answer.askedAt);
    return answer.whyNot == null
        ? Math.max(left, TimeUnit.MILLISECONDS.toNanos(10))
        : Long.MAX_VALUE;
  }
}
