package dev.diadem.internal.runtime.api;

import static java.time.Duration.ofMillis;

import com.google.protobuf.ByteString;
import com.google.protobuf.UnsafeByteOperations;
import dev.diadem.BroadcastResult;
import dev.diadem.Event;
import dev.diadem.Member;
import dev.diadem.Payload;
import dev.diadem.Peer;
import dev.diadem.QueryResult;
import dev.diadem.RangeResult;
import dev.diadem.Subscription;
import dev.diadem.internal.core.Core;
import dev.diadem.internal.identity.BadValue;
import dev.diadem.internal.identity.Interval;
import dev.diadem.internal.identity.Key;
import dev.diadem.internal.identity.Name;
import dev.diadem.internal.identity.Profile;
import dev.diadem.internal.kernel.Delivery;
import dev.diadem.internal.routing.FanOut;
import dev.diadem.internal.routing.FanOutResult;
import dev.diadem.internal.runtime.net.UdpDriver;
import dev.diadem.internal.services.messaging.Messaging;
import java.time.Duration;
import java.util.HexFormat;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** The messaging half of the public API, on the core's {@link Messaging}. */
abstract sealed class MessagingService implements Peer permits RunningPeer {
  abstract Core core();

  abstract PendingCalls requests();

  abstract UdpDriver driver();

  abstract long readersOf(Event event);

  /** Calls the listener, on a thread of its own, with the events that it wants. */
  abstract Subscription listen(Predicate<Event> wants, Consumer<? super Event> listener);

  @Override
  public final CompletableFuture<RangeResult> range(String from, @Nullable String to) {
    var names = new Interval(Key.of(from), to == null ? null : Key.of(to));
    if (to != null && Key.of(to).isBefore(names.from())) {
      throw new BadValue("the range ends before it starts; swap its bounds");
    }
    return range(names);
  }

  @Override
  public final CompletableFuture<RangeResult> rangeWithPrefix(String prefix) {
    return range(Interval.ofPrefix(prefix));
  }

  private CompletableFuture<RangeResult> range(Interval names) {
    return requests()
        .ask(
            Messaging.TIMEOUT,
            reply -> core().messaging().range(names, reply),
            ApiValues::rangeResult);
  }

  @Override
  public final CompletableFuture<Member> send(String key, String topic, Payload payload) {
    return send(Key.of(key), false, topic, payload);
  }

  @Override
  public final CompletableFuture<Member> sendToPeer(String name, String topic, Payload payload) {
    return send(Name.of(name), true, topic, payload);
  }

  private CompletableFuture<Member> send(Key key, boolean named, String topic, Payload payload) {
    ByteString content = content(topic, payload);
    return requests()
        .<Profile, Member>ask(
            Messaging.TIMEOUT,
            reply -> core().messaging().send(key, named, topic, content, reply),
            ApiValues::member);
  }

  @Override
  public final CompletableFuture<BroadcastResult> broadcast(
      String prefix, String topic, Payload payload) {
    Interval names = Interval.ofPrefix(prefix);
    ByteString content = content(topic, payload);
    return requests()
        .<FanOutResult, BroadcastResult>ask(
            Messaging.TIMEOUT,
            reply -> core().messaging().broadcast(names, topic, content, reply),
            result -> new BroadcastResult(result.reached(), result.complete()));
  }

  @Override
  public final CompletableFuture<QueryResult> query(
      String prefix, String topic, Payload payload, Duration timeout) {
    if (timeout.compareTo(ofMillis(100)) < 0
        || timeout.compareTo(Duration.ofNanos(FanOut.LONGEST_BUDGET)) > 0) {
      throw new BadValue("a query's timeout is between 100ms and 60s");
    }
    return ask(Interval.ofPrefix(prefix), topic, content(topic, payload), timeout);
  }

  final CompletableFuture<QueryResult> ask(
      Interval names, String topic, ByteString content, Duration timeout) {
    return requests()
        .ask(
            timeout.toNanos(),
            reply -> core().messaging().query(names, topic, content, timeout.toNanos(), reply),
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

  @Override
  public final Subscription onMessage(String topic, Consumer<? super Event.Message> listener) {
    checkTopic(topic);
    return listen(
        event -> event instanceof Event.Message message && message.topic().equals(topic),
        event -> listener.accept((Event.Message) event));
  }

  @Override
  public final Subscription onQuery(
      String topic, Function<? super Event.Query, Payload> responder) {
    checkTopic(topic);
    return respond(topic::equals, responder);
  }

  final Subscription respond(
      Predicate<String> topics, Function<? super Event.Query, Payload> responder) {
    return listen(
        event -> event instanceof Event.Query query && topics.test(query.topic()),
        event -> {
          var query = (Event.Query) event;
          Payload answer = null;
          try {
            answer = responder.apply(query);
          } finally {
            // If the only responder threw, the asker need not wait for the timeout to learn that.
            if (answer != null || readersOf(query) == 1) {
              reply(query.id(), answer);
            }
          }
        });
  }

  /** Says whether the query was still waiting for a reply. */
  public final boolean reply(String id, @Nullable Payload payload) {
    if (!id.matches("[0-9a-f]{16}")) {
      throw new BadValue("a query's id is the 16 hex digits in its event");
    }
    ByteString content = payload == null ? null : UnsafeByteOperations.unsafeWrap(payload.bytes());
    return driver()
        .call(() -> core().messaging().reply(HexFormat.fromHexDigitsToLong(id), content));
  }
}
