package dev.diadem.internal.runtime.api;

import com.google.protobuf.ByteString;
import com.google.protobuf.UnsafeByteOperations;
import dev.diadem.Event;
import dev.diadem.Payload;
import dev.diadem.Subscription;
import dev.diadem.internal.http.PeerInternals.EventReader;
import dev.diadem.internal.identity.BadValue;
import dev.diadem.internal.log.QueuedLog;
import dev.diadem.internal.runtime.api.EventQueue.Overflow;
import dev.diadem.internal.runtime.net.UdpDriver;
import dev.diadem.internal.services.messaging.Messaging;
import java.util.HexFormat;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.Executor;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.LongConsumer;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** Adds listeners that run on one executor, and passes their replies to the core. */
record Listeners(EventHub events, Messaging messaging, UdpDriver driver, Executor executor) {
  private static final QueuedLog LOG = new QueuedLog("dev.diadem.Peer");

  Listeners runningOn(Executor other) {
    return new Listeners(events, messaging, driver, other);
  }

  Subscription onChange(Consumer<? super Event> listener) {
    return events.listen(
        event -> !(event instanceof Event.Message || event instanceof Event.Query),
        Overflow.GAP,
        executor,
        listener);
  }

  Subscription onMessage(String topic, Consumer<? super Event.Message> listener) {
    return events.listen(
        messagesOf(topic),
        Overflow.REFUSAL,
        executor,
        event -> listener.accept((Event.Message) event));
  }

  Subscription onMessage(
      String topic, Consumer<? super Event.Message> listener, LongConsumer onMissed) {
    return events.listen(
        messagesOf(topic),
        Overflow.GAP,
        executor,
        event -> {
          if (event instanceof EventReader.Missed missed) {
            onMissed.accept(missed.messages());
          } else {
            listener.accept((Event.Message) event);
          }
        });
  }

  private static Predicate<Event> messagesOf(String topic) {
    MessagingService.checkTopic(topic);
    return event -> event instanceof Event.Message message && message.topic().equals(topic);
  }

  Subscription onQuery(
      Predicate<String> topics,
      Function<? super Event.Query, ? extends CompletionStage<Payload>> responder) {
    return events.listen(
        event -> event instanceof Event.Query query && topics.test(query.topic()),
        Overflow.REFUSAL,
        executor,
        event -> respond((Event.Query) event, responder));
  }

  private void respond(
      Event.Query query,
      Function<? super Event.Query, ? extends CompletionStage<Payload>> responder) {
    try {
      var unused =
          responder
              .apply(query)
              .whenComplete(
                  (reply, failure) -> {
                    if (failure != null) {
                      LOG.warn("A responder failed", failure);
                    }
                    answer(query, reply);
                  });
    } catch (RuntimeException | Error e) {
      answer(query, null);
      throw e;
    }
  }

  /** If the only responder has no reply, the asker need not wait for the timeout to learn that. */
  void answer(Event.Query query, @Nullable Payload reply) {
    if (reply != null || events.readersOf(query) <= 1) {
      long id = HexFormat.fromHexDigitsToLong(query.id());
      ByteString content = reply == null ? null : content(reply);
      driver.executeIfRunning(() -> messaging.reply(id, content));
    }
  }

  /** Says whether the query was still waiting for a reply. */
  boolean reply(String id, Payload payload) {
    if (!id.matches("[0-9a-f]{16}")) {
      throw new BadValue("a query's id is the 16 hex digits in its event");
    }
    ByteString content = content(payload);
    return driver.call(() -> messaging.reply(HexFormat.fromHexDigitsToLong(id), content));
  }

  private static ByteString content(Payload payload) {
    return UnsafeByteOperations.unsafeWrap(payload.bytes());
  }
}
