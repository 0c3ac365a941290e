package dev.diadem.internal.runtime.api;

import static java.time.Duration.ofSeconds;

import dev.diadem.Event;
import dev.diadem.Payload;
import dev.diadem.Peer;
import dev.diadem.internal.core.Core;
import dev.diadem.internal.http.PeerRoutes;
import dev.diadem.internal.identity.Interval;
import dev.diadem.internal.identity.Text;
import dev.diadem.internal.kernel.Change;
import dev.diadem.internal.kernel.Delivery;
import dev.diadem.internal.kernel.Settings;
import dev.diadem.internal.log.QueuedLog;
import dev.diadem.internal.metrics.Meters;
import dev.diadem.internal.runtime.config.PeerConfig;
import dev.diadem.internal.runtime.net.NetworkRuntime;
import dev.diadem.internal.runtime.net.Resolver;
import dev.diadem.internal.runtime.net.UdpDriver;
import dev.diadem.internal.security.BufferedRandom;
import dev.diadem.internal.security.KeyRotation;
import dev.diadem.proto.Datagram;
import java.util.Set;
import java.util.concurrent.CompletableFuture;

/** Builds the parts of one real peer round its {@link Core}, starts them, and releases them. */
final class PeerParts {
  private static final QueuedLog LOG = new QueuedLog("dev.diadem.Peer");

  final PeerConfig config;
  final NetworkRuntime runtime;
  final UdpDriver driver;
  final Core core;
  final EventHub events;
  final DirectoryWatches watches;
  final PendingCalls calls;
  final Resolver resolver;
  final Lifecycle lifecycle;
  final AlgorithmService algorithms;
  final RankService ranks;
  final MessagingService messaging;
  final Listeners listeners;
  final LeaderService leader;
  final OwnTags tags;
  final Reloads reloads;
  final HttpBackend backend;
  final PeerView view;
  final ContactUpkeep contacts;
  private final Meters meters;

  PeerParts(PeerConfig config, NetworkRuntime runtime) {
    this.config = config;
    this.runtime = runtime;
    this.driver = runtime.driver();
    var settings =
        new Settings(
            config.name(), runtime.address(), runtime.httpPort(), config.tags(), config.tuning());
    this.core = new Core(settings, driver, new BufferedRandom());
    config.algorithms().forEach(core.algorithms::add);
    this.view = new PeerView(core, driver);
    this.tags = new OwnTags(config, core, view, runtime);
    this.events = new EventHub(core, driver, runtime.budget());
    this.watches = new DirectoryWatches(core.directory, driver, runtime.budget());
    this.lifecycle = new Lifecycle(config, events::awaitReaders, this::release);
    this.calls = new PendingCalls(core.env(), runtime, view);
    this.messaging = new MessagingService(core.messaging, calls);
    this.listeners = new Listeners(events, core.messaging, driver, runtime.callbacks());
    this.algorithms = new AlgorithmService(core.algorithms, view, calls);
    this.ranks = new RankService(algorithms, messaging, config.name().toString());
    this.leader =
        new LeaderService(core.election, config.tuning().priority(), view, messaging, runtime);
    this.reloads = new Reloads(config.endpoint(), runtime);
    this.backend = new HttpBackend(this);
    this.meters = new Meters(core.env(), view.gauges());
    this.resolver = runtime.newResolver();
    this.contacts = new ContactUpkeep(config, runtime, core, resolver);
  }

  /** The routes call this {@link Peer}. */
  void start(Peer api) {
    // This checks protobuf's version. On the protocol thread a misfit would be taken for a bug.
    var unusedMessage = Datagram.getDefaultInstance();
    LOG.info(
        "Peer {} of cluster {} started: {}",
        Text.printable(config.name().toString()),
        Text.printable(config.endpoint().cluster()),
        runtime.describe());
    contacts.prepare();
    var unusedWatch = runtime.failure().thenAccept(lifecycle::fail);
    driver.drive(core, new Output());
    tags.start();
    contacts.start();
    if (config.meterRegistry() != null) {
      meters.share(config.meterRegistry(), config.name().toString());
    }
    // This waits for the protocol thread, so the getters show its first step from here on.
    var unused =
        listeners.onQuery(
            Set.of(
                    KeyRotation.TOPIC,
                    AlgorithmService.TOPIC,
                    RankService.TOPIC,
                    LeaderService.TOPIC)
                ::contains,
            this::answerOwn);
    runtime.serve(() -> PeerRoutes.of(api, backend, keyRotation(), meters::scrape));
  }

  private final class Output implements UdpDriver.Application {
    @Override
    public void onChange(Change change) {
      view.noteChange();
      events.publish(change);
      watches.on(change);
      view.whenShown(() -> lifecycle.on(change));
    }

    @Override
    public Delivery.Reception deliver(Delivery delivery) {
      return events.deliver(delivery);
    }

    @Override
    public void afterStep() {
      view.afterStep();
      events.flush();
      watches.flush();
    }
  }

  private CompletableFuture<Payload> answerOwn(Event.Query query) {
    String text = query.payload().text();
    return switch (query.topic()) {
      case LeaderService.TOPIC -> leader.answer(text);
      case RankService.TOPIC -> CompletableFuture.completedFuture(ranks.answer(text));
      case AlgorithmService.TOPIC -> CompletableFuture.completedFuture(algorithms.answer(text));
      default ->
          CompletableFuture.completedFuture(
              Payload.of(KeyRotation.apply(config.endpoint().keys(), text)));
    };
  }

  private KeyRotation keyRotation() {
    if (config.endpoint().keys() == null) {
      // A key must not cross the network in the clear, so this goes no further.
      return KeyRotation.alone(config.name().toString(), null);
    }
    return new KeyRotation(
        command -> messaging.askOwnTopic(Interval.ALL, KeyRotation.TOPIC, command, ofSeconds(10)));
  }

  private void release() {
    tags.save();
    contacts.stop();
    meters.close();
    calls.close();
    runtime.close();
    events.close();
    watches.close();
    calls.close();
  }
}
