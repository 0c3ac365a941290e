package dev.diadem.internal.runtime.api;

import static java.time.Duration.ofMillis;

import com.google.protobuf.ByteString;
import com.google.protobuf.UnsafeByteOperations;
import dev.diadem.BroadcastResult;
import dev.diadem.Member;
import dev.diadem.MemberFilter;
import dev.diadem.Payload;
import dev.diadem.QueryResult;
import dev.diadem.RangeResult;
import dev.diadem.internal.identity.BadValue;
import dev.diadem.internal.identity.Interval;
import dev.diadem.internal.identity.Key;
import dev.diadem.internal.identity.Profile;
import dev.diadem.internal.identity.TagFilter;
import dev.diadem.internal.kernel.Delivery;
import dev.diadem.internal.kernel.TimeLimit;
import dev.diadem.internal.routing.FanOutResult;
import dev.diadem.internal.services.messaging.Messaging;
import dev.diadem.internal.services.messaging.RangeAnswer;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;

/**
 * The calls of the public API that send: checks each, and hands it to the core's {@link Messaging}.
 */
record MessagingService(Messaging messaging, PendingCalls calls) {
  private static final Duration SHORTEST = ofMillis(100);

  static TimeLimit limit(Duration timeout) {
    if (timeout.compareTo(SHORTEST) < 0
        || timeout.compareTo(Duration.ofNanos(TimeLimit.LONGEST)) > 0) {
      throw new BadValue("a timeout is between 100ms and 10m");
    }
    return TimeLimit.of(timeout.toNanos());
  }

  CompletableFuture<RangeResult> range(MemberFilter members, TimeLimit limit) {
    Interval names = ApiValues.names(members);
    var tags = new TagFilter(members.tags());
    return calls.<FanOutResult, RangeResult>ask(
        limit.nanos(),
        reply -> messaging.range(names, tags, limit, reply),
        result -> ApiValues.rangeResult(RangeAnswer.of(result, tags)));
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

  CompletableFuture<Member> sendByHash(
      Key key, String prefix, String topic, Payload payload, TimeLimit limit) {
    var unusedUnlessItThrows = Interval.ofPrefix(prefix);
    ByteString content = content(topic, payload);
    return calls.<Profile, Member>ask(
        limit.nanos(),
        content.size(),
        reply -> messaging.sendByHash(key, prefix, topic, content, limit, reply),
        ApiValues::member);
  }

  CompletableFuture<BroadcastResult> broadcast(
      MemberFilter members, String topic, Payload payload, TimeLimit limit) {
    Interval names = ApiValues.names(members);
    var tags = new TagFilter(members.tags());
    ByteString content = content(topic, payload);
    return calls.<FanOutResult, BroadcastResult>ask(
        limit.nanos(),
        content.size(),
        reply -> messaging.broadcast(names, tags, topic, content, limit, reply),
        result -> new BroadcastResult(result.reached(), result.complete()));
  }

  CompletableFuture<QueryResult> query(
      MemberFilter members, String topic, Payload payload, Duration timeout) {
    if (timeout.compareTo(SHORTEST) < 0
        || timeout.compareTo(Duration.ofNanos(Delivery.LONGEST_QUERY)) > 0) {
      throw new BadValue("a query's timeout is between 100ms and 60s");
    }
    Interval names = ApiValues.names(members);
    var tags = new TagFilter(members.tags());
    ByteString content = content(topic, payload);
    return calls.ask(
        timeout.toNanos(),
        content.size(),
        reply -> messaging.query(names, tags, topic, content, timeout.toNanos(), reply),
        ApiValues::queryResult);
  }

  /** A query on one of Diadem's own topics. */
  CompletableFuture<QueryResult> askOwnTopic(
      Interval names, String topic, String text, Duration timeout) {
    ByteString content = ByteString.copyFromUtf8(text);
    return calls.ask(
        timeout.toNanos(),
        content.size(),
        reply -> messaging.query(names, topic, content, timeout.toNanos(), reply),
        ApiValues::queryResult);
  }

  static void checkTopic(String topic) {
    Delivery.checkTopic(topic);
    if (topic.startsWith(Delivery.RESERVED)) {
      throw new BadValue("topics that start with '" + Delivery.RESERVED + "' are reserved");
    }
  }

  private static ByteString content(String topic, Payload payload) {
    checkTopic(topic);
    return UnsafeByteOperations.unsafeWrap(payload.bytes());
  }
}
