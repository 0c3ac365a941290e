package dev.diadem.internal.runtime.api;

import static java.time.Duration.ofMillis;

import com.google.protobuf.ByteString;
import com.google.protobuf.UnsafeByteOperations;
import dev.diadem.BroadcastResult;
import dev.diadem.Event;
import dev.diadem.Member;
import dev.diadem.Payload;
import dev.diadem.QueryResult;
import dev.diadem.RangeResult;
import dev.diadem.Subscription;
import dev.diadem.internal.http.PeerInternals.EventReader;
import dev.diadem.internal.identity.BadValue;
import dev.diadem.internal.identity.Interval;
import dev.diadem.internal.identity.Key;
import dev.diadem.internal.identity.Profile;
import dev.diadem.internal.kernel.Delivery;
import dev.diadem.internal.kernel.TimeLimit;
import dev.diadem.internal.routing.FanOutResult;
import dev.diadem.internal.runtime.api.EventQueue.Overflow;
import dev.diadem.internal.runtime.net.UdpDriver;
import dev.diadem.internal.services.messaging.Messaging;
import java.time.Duration;
import java.util.HexFormat;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.LongConsumer;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * The messaging half of the public API: checks each call, and hands it to the core's {@link
 * Messaging}.
 */
record MessagingService(
    Messaging messaging, UdpDriver driver, PendingCalls calls, EventHub events) {
  private static final Duration SHORTEST = ofMillis(100);

  static TimeLimit limit(Duration timeout) {
    if (timeout.compareTo(SHORTEST) < 0
        || timeout.compareTo(Duration.ofNanos(TimeLimit.LONGEST)) > 0) {
      throw new BadValue("a timeout is between 100ms and 10m");
    }
    return TimeLimit.of(timeout.toNanos());
  }

  CompletableFuture<RangeResult> range(Interval names, TimeLimit limit) {
    if (names.until() != null && names.until().isBefore(names.from())) {
      throw new BadValue("the range ends before it starts; swap its bounds");
    }
    return calls.ask(
        limit.nanos(), reply -> messaging.range(names, limit, reply), ApiValues::rangeResult);
  }

  CompletableFuture<Member> send(
      Key key, Messaging.Recipient recipient, String topic, Payload payload, TimeLimit limit) {
    ByteString content = content(topic, payload);
    return calls.<Profile, Member>ask(
        limit.nanos(),
        content.size(),
        reply -> messaging.send(key, recipient, topic, content, limit, reply),
        ApiValues::member);
  }

  CompletableFuture<BroadcastResult> broadcast(
      Interval names, String topic, Payload payload, TimeLimit limit) {
    ByteString content = content(topic, payload);
    return calls.<FanOutResult, BroadcastResult>ask(
        limit.nanos(),
        content.size(),
        reply -> messaging.broadcast(names, topic, content, limit, reply),
        result -> new BroadcastResult(result.reached(), result.complete()));
  }

  CompletableFuture<QueryResult> query(
      Interval names, String topic, Payload payload, Duration timeout) {
    if (timeout.compareTo(SHORTEST) < 0
        || timeout.compareTo(Duration.ofNanos(Delivery.LONGEST_QUERY)) > 0) {
      throw new BadValue("a query's timeout is between 100ms and 60s");
    }
    return ask(names, topic, content(topic, payload), timeout.toNanos());
  }

  /** A query on one of Diadem's own topics. */
  CompletableFuture<QueryResult> askEveryPeer(String topic, String text, Duration timeout) {
    return ask(Interval.ALL, topic, ByteString.copyFromUtf8(text), timeout.toNanos());
  }

  private CompletableFuture<QueryResult> ask(
      Interval names, String topic, ByteString content, long timeout) {
    return calls.ask(
        timeout,
        content.size(),
        reply -> messaging.query(names, topic, content, timeout, reply),
        ApiValues::queryResult);
  }

  private static void checkTopic(String topic) {
    Delivery.checkTopic(topic);
    if (topic.startsWith(Delivery.RESERVED)) {
      throw new BadValue("topics that start with '" + Delivery.RESERVED + "' are reserved");
    }
  }

  private static ByteString content(String topic, Payload payload) {
    checkTopic(topic);
    return UnsafeByteOperations.unsafeWrap(payload.bytes());
  }

  Subscription onMessage(String topic, Consumer<? super Event.Message> listener) {
    checkTopic(topic);
    return events.listen(
        messagesOf(topic), Overflow.REFUSAL, event -> listener.accept((Event.Message) event));
  }

  Subscription onMessage(
      String topic, Consumer<? super Event.Message> listener, LongConsumer onMissed) {
    checkTopic(topic);
    return events.listen(
        messagesOf(topic),
        Overflow.GAP,
        event -> {
          if (event instanceof EventReader.Missed missed) {
            onMissed.accept(missed.messages());
          } else {
            listener.accept((Event.Message) event);
          }
        });
  }

  private static Predicate<Event> messagesOf(String topic) {
    return event -> event instanceof Event.Message message && message.topic().equals(topic);
  }

  Subscription onQuery(String topic, Function<? super Event.Query, Payload> responder) {
    checkTopic(topic);
    return respond(topic::equals, responder);
  }

  Subscription respond(Predicate<String> topics, Function<? super Event.Query, Payload> responder) {
    return events.listen(
        event -> event instanceof Event.Query query && topics.test(query.topic()),
        Overflow.REFUSAL,
        event -> {
          var query = (Event.Query) event;
          Payload answer = null;
          try {
            answer = responder.apply(query);
          } finally {
            // If the only responder threw, the asker need not wait for the timeout to learn that.
            if (answer != null || events.readersOf(query) == 1) {
              reply(query.id(), answer);
            }
          }
        });
  }

  /** Says whether the query was still waiting for a reply. */
  boolean reply(String id, @Nullable Payload payload) {
    if (!id.matches("[0-9a-f]{16}")) {
      throw new BadValue("a query's id is the 16 hex digits in its event");
    }
    ByteString content = payload == null ? null : UnsafeByteOperations.unsafeWrap(payload.bytes());
    return driver.call(() -> messaging.reply(HexFormat.fromHexDigitsToLong(id), content));
  }
}
