package dev.diadem.internal.runtime.api;

import dev.diadem.DiademException;
import dev.diadem.DiademException.Reason;
import dev.diadem.Member;
import dev.diadem.Payload;
import dev.diadem.algorithm.MessageAlgorithm;
import dev.diadem.internal.builtin.Ranks;
import dev.diadem.internal.identity.BadValue;
import dev.diadem.internal.identity.Interval;
import dev.diadem.internal.identity.Name;
import dev.diadem.internal.kernel.Delivery;
import dev.diadem.internal.kernel.TimeLimit;
import dev.diadem.internal.services.messaging.Messaging;
import java.time.Duration;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;

/**
 * Sends to a rank of the algorithm {@code ranks}. It follows that one's route by asking each peer
 * on it for the next, and then sends to the last by name, so the message is delivered as any other.
 */
record RankService(AlgorithmService algorithms, MessagingService messaging, String self) {
  static final String TOPIC = Delivery.RESERVED + "rank";

  /** Twice the depth of the largest tree. */
  private static final int MAX_HOPS = 2 * Integer.numberOfTrailingZeros(MessageAlgorithm.MAX_PEERS);

  private Ranks.State state() {
    if (algorithms.latest(Ranks.NAME).state() instanceof Ranks.State state) {
      return state;
    }
    throw new BadValue("this peer runs another algorithm under the name " + Ranks.NAME);
  }

  CompletableFuture<Member> send(int rank, String topic, Payload payload, TimeLimit limit) {
    MessagingService.checkTopic(topic);
    if (rank < 0) {
      throw new BadValue("a rank is 0 or more, not " + rank);
    }
    long end = System.nanoTime() + limit.nanos();
    return CompletableFuture.completedFuture(rank)
        .thenCompose(wanted -> follow(self, firstHop(rank), rank, MAX_HOPS, end))
        .thenCompose(
            name ->
                messaging.send(
                    Name.of(name),
                    Messaging.Recipient.NAMED_PEER,
                    topic,
                    payload,
                    limit.extensible() ? limit : TimeLimit.of(left(end))));
  }

  private String firstHop(int rank) {
    Ranks.State state = state();
    int size = state.result().size();
    if (rank >= size) {
      throw new DiademException(
          Reason.NOT_FOUND, "no peer has the rank %d; the last is %d".formatted(rank, size - 1));
    }
    return Objects.toString(state.towards(rank, self), "");
  }

  private static long left(long end) {
    return Math.max(1, end - System.nanoTime());
  }

  private CompletableFuture<String> follow(String at, String next, int rank, int hops, long end) {
    if (next.equals(at)) {
      return CompletableFuture.completedFuture(at);
    }
    if (next.isEmpty() || hops == 0) {
      throw new DiademException(
          Reason.BUSY, "the ranks are changing; nothing was sent, so try later");
    }
    return messaging
        .askOwnTopic(
            Interval.of(Name.of(next)), TOPIC, Integer.toString(rank), Duration.ofNanos(left(end)))
        .thenCompose(
            answer ->
                follow(
                    next,
                    answer.replies().isEmpty() ? "" : answer.replies().get(0).payload().text(),
                    rank,
                    hops - 1,
                    end));
  }

  /** The name of the next peer on the route, which is empty if there is none. */
  Payload answer(String rank) {
    try {
      return Payload.of(Objects.toString(state().towards(Integer.parseInt(rank), self), ""));
    } catch (DiademException | IllegalArgumentException noRoute) {
      return Payload.EMPTY;
    }
  }
}
