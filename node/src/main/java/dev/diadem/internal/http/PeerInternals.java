package dev.diadem.internal.http;

import dev.diadem.AlgorithmResult;
import dev.diadem.Event;
import dev.diadem.KeyRange;
import dev.diadem.Legality;
import dev.diadem.Member;
import dev.diadem.Payload;
import dev.diadem.Peer;
import dev.diadem.PeerPath;
import dev.diadem.QueryResult;
import dev.diadem.Subscription;
import dev.diadem.internal.identity.Key;
import dev.diadem.internal.identity.Level;
import dev.diadem.internal.identity.Name;
import dev.diadem.internal.identity.PeerRef;
import dev.diadem.internal.kernel.Count;
import dev.diadem.internal.kernel.Tuning;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * What the routes and event handlers need of a peer beyond {@link Peer}. The runtime implements it.
 */
public interface PeerInternals {
  /** What {@code /v1/self} shows besides the member. */
  record Status(
      String cluster, PeerRef self, Tuning tuning, boolean chaos, boolean tls, boolean leaving) {}

  /** One peer's place in the overlay, as it sees it. */
  record Position(
      Member member,
      List<Name> neighbors,
      List<Level> levels,
      int members,
      Optional<KeyRange> range,
      @Nullable Name leader) {}

  /** The result of a crawl. */
  record Crawl(List<Position> peers, Legality legality, List<PeerPath> paths, boolean complete) {}

  /** The events that one reader has yet to take. */
  interface EventReader extends Subscription {
    /**
     * An event on its way to the reader.
     *
     * @param taken to be run once the reader has it, which acknowledges a message
     */
    record Item(Event event, Runnable taken) {}

    /** Takes the place of {@link Event.Gap} when messages or queries are among what was missed. */
    record Missed(long messages) implements Event {}

    /** An item counts as the reader's memory until it polls again. */
    @Nullable Item poll();
  }

  Status status();

  /** Completes once the protocol thread has shown that it runs. */
  CompletableFuture<Void> ping();

  Position position();

  CompletableFuture<Crawl> crawl();

  /** As {@link Peer#corrupt}. Returns the state that this leaves, before any repair. */
  Position scramble(long seed);

  /** {@code onAvailable} must arrange for {@code poll} to be called until it returns null. */
  EventReader openEvents(
      Predicate<Event> wants, Set<Key> directoryKeys, Consumer<EventReader> onAvailable);

  /** Likewise for an event handler, which does not count toward the limit on readers. */
  EventReader openHandlerEvents(Predicate<Event> wants, Consumer<EventReader> onAvailable);

  /** Says whether the query was still waiting for a reply. */
  boolean reply(String queryId, Payload payload);

  /** Likewise without waiting. With no reply, it leaves the query to any other reader. */
  void answer(Event.Query query, @Nullable Payload reply);

  /** As {@link Peer#setTags}. Completes once tags that are kept have been written. */
  CompletableFuture<Void> setTags(Map<String, String> tags);

  void count(Count kind);

  /** What a leave has not used of its timeout. */
  Duration leaveTimeLeft();

  List<String> algorithms();

  /** Whether this peer runs an algorithm of this name, and that one needs no overlay. */
  boolean isOnMessageSchedule(String algorithm);

  /** Every peer's {@link AlgorithmResult} as JSON, or nothing from one that does not run it. */
  CompletableFuture<QueryResult> gatherAlgorithm(String name);
}
