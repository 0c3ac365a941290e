package dev.diadem.internal.runtime.api;

import static java.time.Duration.ofMillis;

import com.google.protobuf.ByteString;
import com.google.protobuf.UnsafeByteOperations;
import dev.diadem.Directory;
import dev.diadem.DirectoryResult;
import dev.diadem.Event;
import dev.diadem.Payload;
import dev.diadem.Subscription;
import dev.diadem.internal.identity.BadValue;
import dev.diadem.internal.identity.Key;
import dev.diadem.internal.kernel.Reply;
import dev.diadem.internal.services.directory.DirectoryLimits;
import dev.diadem.internal.services.directory.Found;
import java.time.Duration;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** The {@link Directory} of a running peer: checks each call, and hands it to the core. */
record PeerDirectory(PeerParts parts, Listeners listeners, @Nullable Executor executor)
    implements Directory {
  private static final Duration SHORTEST_LIFE = ofMillis(100);
  private static final Duration LONGEST_LIFE = Duration.ofDays(366);

  @Override
  public CompletableFuture<Void> publish(String key, Payload value) {
    Key checked = Key.nonEmpty(key);
    ByteString content = content(value);
    return write(content.size(), reply -> parts.core.directory.publish(checked, content, reply));
  }

  @Override
  public CompletableFuture<Void> publish(String key, Payload value, Duration timeToLive) {
    Key checked = Key.nonEmpty(key);
    ByteString content = content(value);
    if (timeToLive.compareTo(SHORTEST_LIFE) < 0 || timeToLive.compareTo(LONGEST_LIFE) > 0) {
      throw new BadValue("a time to live is between 100ms and a year");
    }
    return write(
        content.size(),
        reply -> parts.core.directory.publish(checked, content, timeToLive.toNanos(), reply));
  }

  private static ByteString content(Payload value) {
    DirectoryLimits.checkValue(value.size());
    return UnsafeByteOperations.unsafeWrap(value.bytes());
  }

  @Override
  public CompletableFuture<Void> withdraw(String key) {
    Key checked = Key.nonEmpty(key);
    return write(0, reply -> parts.core.directory.withdraw(checked, reply));
  }

  private CompletableFuture<Void> write(int bytes, Consumer<Reply<Key>> command) {
    return RunningPeer.completingOn(
        executor,
        parts.calls.ask(DirectoryLimits.TIMEOUT, bytes, command, key -> key).thenAccept(key -> {}));
  }

  @Override
  public CompletableFuture<DirectoryResult> find(String key) {
    Key checked = Key.nonEmpty(key);
    return read(reply -> parts.core.directory.find(checked, reply));
  }

  @Override
  public CompletableFuture<DirectoryResult> findNearest(String key) {
    Key checked = Key.nonEmpty(key);
    return read(reply -> parts.core.directory.findNearest(checked, reply));
  }

  private CompletableFuture<DirectoryResult> read(Consumer<Reply<Found>> command) {
    return RunningPeer.completingOn(
        executor,
        parts.calls.ask(
            DirectoryLimits.TIMEOUT,
            command,
            found -> new DirectoryResult(ApiValues.entries(found.entries()), found.complete())));
  }

  @Override
  public Subscription watch(String key, Consumer<? super DirectoryResult> listener) {
    Key checked = Key.nonEmpty(key);
    EventQueue queue =
        parts.events.feeding(
            listeners.executor(),
            event -> listener.accept(((Event.DirectoryChange) event).result()));
    parts.watches.add(queue, Set.of(checked));
    return queue;
  }
}
