package dev.diadem.internal.runtime.api;

import dev.diadem.DiademException;
import dev.diadem.DiademException.Reason;
import dev.diadem.Event;
import dev.diadem.Payload;
import dev.diadem.QueryResult;
import dev.diadem.internal.core.Core;
import dev.diadem.internal.http.PeerInternals;
import dev.diadem.internal.identity.PeerRef;
import dev.diadem.internal.overlay.lists.Status;
import dev.diadem.internal.runtime.config.PeerConfig;
import dev.diadem.internal.runtime.net.NetworkRuntime;
import dev.diadem.internal.scramble.Scrambler;
import dev.diadem.internal.services.survey.Crawler;
import dev.diadem.internal.services.survey.PeerReport;
import dev.diadem.internal.services.survey.Survey;
import java.time.Duration;
import java.util.List;
import java.util.SplittableRandom;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import java.util.function.Predicate;

/** Gives the HTTP routes what the public API does not. */
record HttpBackend(
    PeerConfig config,
    Core core,
    NetworkRuntime runtime,
    PeerView view,
    Lifecycle lifecycle,
    PendingCalls calls,
    EventHub events,
    MessagingService messaging)
    implements PeerInternals {
  @Override
  public Status status() {
    return new Status(
        config.endpoint().cluster(),
        view.state().tables().self().ref(),
        config.tuning(),
        config.chaos(),
        lifecycle.leaving());
  }

  @Override
  public CompletableFuture<Void> ping() {
    return runtime.ping();
  }

  @Override
  public Position position() {
    return position(runtime.driver().call(core.crawler::ownReport));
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
    return calls.ask(2 * Crawler.LONGEST_CRAWL, core.crawler::survey, this::crawl);
  }

  private Crawl crawl(Survey survey) {
    return new Crawl(
        survey.reports().stream().map(HttpBackend::position).toList(),
        survey.legality(core.overlay.topology()),
        survey.reports().stream()
            .flatMap(report -> ApiValues.paths(report.peer().name(), report.paths()).stream())
            .toList(),
        survey.silent().isEmpty());
  }

  @Override
  public Position scramble(long seed) {
    if (!config.chaos()) {
      throw new DiademException(
          Reason.DISABLED, "chaos is off; start the peer with --enable-chaos");
    }
    return position(
        view.change(
            () -> {
              Scrambler.corrupt(core, new SplittableRandom(seed));
              return core.crawler.ownReport();
            }));
  }

  @Override
  public EventReader openEvents(Predicate<Event> wants, Consumer<EventReader> onAvailable) {
    return events.open(wants, EventQueue.Overflow.GAP, onAvailable);
  }

  @Override
  public boolean reply(String queryId, Payload payload) {
    return messaging.reply(queryId, payload);
  }

  @Override
  public List<String> algorithms() {
    return core.algorithms.names();
  }

  @Override
  public CompletableFuture<QueryResult> gatherAlgorithm(String name) {
    return messaging.askEveryPeer(AlgorithmService.TOPIC, name, Duration.ofSeconds(5));
  }
}
