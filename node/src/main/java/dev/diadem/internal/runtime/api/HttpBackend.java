package dev.diadem.internal.runtime.api;

import dev.diadem.DiademException;
import dev.diadem.DiademException.Reason;
import dev.diadem.Event;
import dev.diadem.Payload;
import dev.diadem.QueryResult;
import dev.diadem.internal.http.PeerInternals;
import dev.diadem.internal.identity.Interval;
import dev.diadem.internal.identity.Key;
import dev.diadem.internal.identity.PeerRef;
import dev.diadem.internal.kernel.Count;
import dev.diadem.internal.overlay.lists.Status;
import dev.diadem.internal.scramble.Scrambler;
import dev.diadem.internal.services.survey.Crawler;
import dev.diadem.internal.services.survey.PeerReport;
import dev.diadem.internal.services.survey.Survey;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.SplittableRandom;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** Gives the HTTP routes and the daemon's event handlers what the public API does not. */
record HttpBackend(PeerParts parts) implements PeerInternals {
  @Override
  public Status status() {
    return new Status(
        parts.config.endpoint().cluster(),
        parts.view.state().tables().self().ref(),
        parts.config.tuning(),
        parts.config.chaos(),
        parts.config.endpoint().tls() != null,
        parts.lifecycle.leaving());
  }

  @Override
  public CompletableFuture<Void> ping() {
    return parts.runtime.ping();
  }

  @Override
  public Position position() {
    return position(parts.runtime.driver().call(parts.core.crawler::ownReport));
  }

  private static Position position(PeerReport report) {
    return new Position(
        ApiValues.member(report.peer()),
        report.neighbors().stream().map(PeerRef::name).toList(),
        report.levels(),
        report.memberCount(),
        ApiValues.range(report.range()),
        report.leader() == null ? null : report.leader().name());
  }

  @Override
  public CompletableFuture<Crawl> crawl() {
    return parts.calls.ask(2 * Crawler.LONGEST_CRAWL, parts.core.crawler::survey, this::crawl);
  }

  private Crawl crawl(Survey survey) {
    return new Crawl(
        survey.reports().stream().map(HttpBackend::position).toList(),
        survey.legality(parts.core.overlay.topology()),
        survey.reports().stream()
            .flatMap(report -> ApiValues.paths(report.peer().name(), report.paths()).stream())
            .toList(),
        survey.silent().isEmpty());
  }

  @Override
  public Position scramble(long seed) {
    if (!parts.config.chaos()) {
      throw new DiademException(
          Reason.DISABLED, "chaos is off; start the peer with --enable-chaos");
    }
    return position(
        parts.view.change(
            () -> {
              Scrambler.corrupt(parts.core, new SplittableRandom(seed));
              return parts.core.crawler.ownReport();
            }));
  }

  @Override
  public EventReader openEvents(
      Predicate<Event> wants, Set<Key> directoryKeys, Consumer<EventReader> onAvailable) {
    EventQueue queue = parts.events.open(wants, EventQueue.Overflow.GAP, onAvailable);
    if (!directoryKeys.isEmpty()) {
      parts.watches.add(queue, directoryKeys);
    }
    return queue;
  }

  @Override
  public boolean reply(String queryId, Payload payload) {
    return parts.listeners.reply(queryId, payload);
  }

  @Override
  public List<String> algorithms() {
    return parts.core.algorithms.names();
  }

  @Override
  public boolean isOnMessageSchedule(String algorithm) {
    return parts.algorithms.isOnMessageSchedule(algorithm);
  }

  @Override
  public CompletableFuture<QueryResult> gatherAlgorithm(String name) {
    return parts.messaging.askOwnTopic(
        Interval.ALL, AlgorithmService.TOPIC, name, Duration.ofSeconds(5));
  }

  @Override
  public void answer(Event.Query query, @Nullable Payload reply) {
    parts.listeners.answer(query, reply);
  }

  @Override
  public CompletableFuture<Void> setTags(Map<String, String> tags) {
    return parts.tags.set(tags);
  }

  @Override
  public void count(Count kind) {
    parts.driver.count(kind);
  }

  @Override
  public EventReader openHandlerEvents(Predicate<Event> wants, Consumer<EventReader> onAvailable) {
    return parts.events.openForHandler(wants, onAvailable);
  }

  @Override
  public Duration leaveTimeLeft() {
    return parts.lifecycle.leaveTimeLeft();
  }
}
