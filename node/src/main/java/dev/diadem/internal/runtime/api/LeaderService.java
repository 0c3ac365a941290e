package dev.diadem.internal.runtime.api;

import static java.time.Duration.ofSeconds;

import dev.diadem.DiademException;
import dev.diadem.DiademException.Reason;
import dev.diadem.Member;
import dev.diadem.Payload;
import dev.diadem.QueryResult;
import dev.diadem.internal.identity.Interval;
import dev.diadem.internal.identity.Profile;
import dev.diadem.internal.kernel.Delivery;
import dev.diadem.internal.log.QueuedLog;
import dev.diadem.internal.runtime.net.NetworkRuntime;
import dev.diadem.internal.runtime.net.UdpDriver;
import dev.diadem.internal.services.leader.Election;
import dev.diadem.internal.services.leader.Resignation;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;

/**
 * Has the leader resign, by queries on a reserved topic. The caller sends "resign" to the leader,
 * which sends "rank PRIORITY" to everyone, and takes a rank behind the worst of their answers.
 */
record LeaderService(
    Election election,
    int priority,
    PeerView view,
    MessagingService messaging,
    NetworkRuntime runtime) {
  static final String TOPIC = Delivery.RESERVED + "leader";

  private static final QueuedLog LOG = new QueuedLog("dev.diadem.Peer");
  private static final String RESIGN = "resign";
  private static final String RANK = "rank ";

  /** A follower that takes longer is only not sure to be ahead of the one that resigns. */
  private static final Duration RANKS_TIMEOUT = ofSeconds(2);

  private static final Duration TIMEOUT = ofSeconds(10);

  CompletableFuture<Member> resign() {
    Profile leader = view.leader();
    if (leader == null) {
      return CompletableFuture.completedFuture(null)
          .thenApply(
              unused -> {
                throw refusal("there is no leader that could resign");
              });
    }
    return messaging
        .askOwnTopic(Interval.of(leader.name()), TOPIC, RESIGN, TIMEOUT)
        .thenAccept(result -> check(leader, result))
        .thenApplyAsync(resigned -> awaitSuccessorOf(leader), runtime.callbacks());
  }

  private static void check(Profile leader, QueryResult result) {
    if (result.replies().isEmpty()) {
      throw new DiademException(
          Reason.OUTCOME_UNKNOWN,
          "the leader %s did not answer. If it runs the release 46989d7 it cannot resign, but it can leave"
              .formatted(leader.name()));
    }
    String answer = result.replies().get(0).payload().text();
    if (answer.equals(Resignation.NO_SUCCESSOR.name())) {
      throw refusal(leader.name() + " goes on leading, because no other member has its priority");
    } else if (!answer.equals(Resignation.DONE.name())) {
      throw refusal(leader.name() + " has stopped leading already; see who leads now");
    }
  }

  private static DiademException refusal(String why) {
    return new DiademException(Reason.NO_SUCCESSOR, why);
  }

  private Member awaitSuccessorOf(Profile former) {
    for (long began = System.nanoTime(); System.nanoTime() - began < TIMEOUT.toNanos(); ) {
      Profile leader = view.leader();
      if (leader != null && !leader.ref().equals(former.ref())) {
        return ApiValues.member(leader);
      }
      LockSupport.parkNanos(TimeUnit.MILLISECONDS.toNanos(20));
    }
    throw new DiademException(
        Reason.OUTCOME_UNKNOWN, former.name() + " has resigned, but no successor is known yet");
  }

  /** Our reply to a query of the {@link #TOPIC}. */
  CompletableFuture<Payload> answer(String command) {
    UdpDriver driver = runtime.driver();
    if (command.equals(RESIGN)) {
      return messaging
          .askOwnTopic(Interval.ALL, TOPIC, RANK + priority, RANKS_TIMEOUT)
          .thenApply(LeaderService::worstRank)
          .thenApply(last -> Payload.of(stepBehind(last).name()));
    }
    long rank = command.equals(RANK + priority) ? driver.call(election::followerRank) : 0;
    return CompletableFuture.completedFuture(Payload.of(Long.toString(rank)));
  }

  private static long worstRank(QueryResult ranks) {
    return ranks.replies().stream()
        .map(reply -> reply.payload().text())
        .filter(text -> text.matches("\\d{1,18}"))
        .mapToLong(Long::parseLong)
        .max()
        .orElse(0);
  }

  private Resignation stepBehind(long lastRank) {
    Resignation outcome = view.change(() -> election.resign(lastRank));
    if (outcome == Resignation.DONE) {
      LOG.info("Resigned as leader");
    }
    return outcome;
  }
}
