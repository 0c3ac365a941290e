package dev.diadem.internal.runtime.api;

import static java.time.Duration.ofSeconds;

import dev.diadem.AlgorithmResult;
import dev.diadem.BroadcastResult;
import dev.diadem.DiademException;
import dev.diadem.DiademException.Reason;
import dev.diadem.Event;
import dev.diadem.KeyRange;
import dev.diadem.LeaveResult;
import dev.diadem.Legality;
import dev.diadem.Lookup;
import dev.diadem.Member;
import dev.diadem.Payload;
import dev.diadem.Peer;
import dev.diadem.PeerPath;
import dev.diadem.QueryResult;
import dev.diadem.RangeResult;
import dev.diadem.Subscription;
import dev.diadem.algorithm.LocalAlgorithm;
import dev.diadem.internal.core.Core;
import dev.diadem.internal.discovery.JoinRequests;
import dev.diadem.internal.http.PeerInternals;
import dev.diadem.internal.http.PeerRoutes;
import dev.diadem.internal.identity.Interval;
import dev.diadem.internal.identity.Key;
import dev.diadem.internal.identity.Name;
import dev.diadem.internal.identity.PeerRef;
import dev.diadem.internal.identity.Profile;
import dev.diadem.internal.identity.Text;
import dev.diadem.internal.kernel.Change;
import dev.diadem.internal.kernel.Delivery;
import dev.diadem.internal.kernel.Settings;
import dev.diadem.internal.kernel.TimeLimit;
import dev.diadem.internal.log.QueuedLog;
import dev.diadem.internal.metrics.Meters;
import dev.diadem.internal.routing.Route;
import dev.diadem.internal.routing.Router;
import dev.diadem.internal.runtime.config.HostPort;
import dev.diadem.internal.runtime.config.PeerConfig;
import dev.diadem.internal.runtime.net.NetworkRuntime;
import dev.diadem.internal.runtime.net.Resolver;
import dev.diadem.internal.runtime.net.Transport;
import dev.diadem.internal.runtime.net.UdpDriver;
import dev.diadem.internal.security.BufferedRandom;
import dev.diadem.internal.security.KeyRotation;
import dev.diadem.internal.services.members.Placement;
import dev.diadem.internal.services.messaging.Messaging;
import dev.diadem.proto.Datagram;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.LongConsumer;
import org.jspecify.annotations.Nullable;

/** The implementation of {@link Peer}: a {@link Core} on a {@link NetworkRuntime}. */
public final class RunningPeer implements Peer {
  private static final QueuedLog LOG = new QueuedLog("dev.diadem.Peer");

  private final PeerConfig config;
  private final NetworkRuntime runtime;
  private final UdpDriver driver;
  private final Core core;
  private final EventHub events;
  private final PendingCalls calls;
  private final Meters meters;
  private final Resolver resolver;
  private final Lifecycle lifecycle;
  private final AlgorithmService algorithms;
  private final MessagingService messaging;
  private final HttpBackend backend;
  private final PeerView view;
  private final ContactUpkeep contacts;

  private RunningPeer(PeerConfig config, NetworkRuntime runtime) {
    this.config = config;
    this.runtime = runtime;
    this.driver = runtime.driver();
    var settings =
        new Settings(
            config.name(), runtime.address(), runtime.httpPort(), config.tags(), config.tuning());
    this.core = new Core(settings, driver, new BufferedRandom());
    config.algorithms().forEach(core.algorithms::add);
    this.view = new PeerView(core, driver);
    this.events = new EventHub(core, driver, runtime.budget(), runtime.callbacks());
    this.lifecycle = new Lifecycle(config, events::awaitReaders, this::release);
    this.calls = new PendingCalls(core.env(), runtime, view);
    this.messaging = new MessagingService(core.messaging, driver, calls, events);
    this.algorithms = new AlgorithmService(core.algorithms, view, calls);
    this.backend =
        new HttpBackend(config, core, runtime, view, lifecycle, calls, events, messaging);
    this.meters = new Meters(core.env(), view.gauges());
    this.resolver = runtime.newResolver();
    this.contacts = new ContactUpkeep(config, runtime, core, resolver);
  }

  public static RunningPeer start(PeerConfig config) {
    return start(
        config,
        new NetworkRuntime(
            config.endpoint(), Transport.best(), Resolver.SYSTEM, config.literalTargets()));
  }

  static RunningPeer start(PeerConfig config, NetworkRuntime runtime) {
    try {
      var peer = new RunningPeer(config, runtime);
      peer.begin();
      return peer;
    } catch (RuntimeException | Error e) {
      runtime.close();
      throw e;
    }
  }

  private void begin() {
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
    contacts.start();
    if (config.meterRegistry() != null) {
      meters.share(config.meterRegistry(), config.name().toString());
    }
    // This waits for the protocol thread, so the getters show its first step from here on.
    var unused =
        messaging.respond(
            topic -> topic.equals(KeyRotation.TOPIC) || topic.equals(AlgorithmService.TOPIC),
            this::answerOwn);
    runtime.serve(() -> PeerRoutes.of(this, backend, keyRotation(), meters::scrape));
  }

  private final class Output implements UdpDriver.Application {
    @Override
    public void onChange(Change change) {
      view.noteChange();
      events.publish(change);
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
    }
  }

  private Payload answerOwn(Event.Query query) {
    String text = query.payload().text();
    return query.topic().equals(KeyRotation.TOPIC)
        ? Payload.of(KeyRotation.apply(config.endpoint().keys(), text))
        : algorithms.answer(text);
  }

  /** Reads the core on its thread. The result must not be a view of its state. */
  <T> T read(Function<Core, T> reader) {
    return driver.call(() -> reader.apply(core));
  }

  private KeyRotation keyRotation() {
    if (config.endpoint().keys() == null) {
      // A key must not cross the network in the clear, so this goes no further.
      return KeyRotation.alone(config.name().toString(), null);
    }
    return new KeyRotation(
        command -> messaging.askEveryPeer(KeyRotation.TOPIC, command, ofSeconds(10)));
  }

  @Override
  public AlgorithmResult algorithm(String name) {
    return algorithms.result(name);
  }

  @Override
  public <S> S stateOf(LocalAlgorithm<S> algorithm) {
    return algorithms.stateOf(algorithm);
  }

  @Override
  public CompletableFuture<Void> reset(String algorithm) {
    return algorithms.reset(algorithm);
  }

  private void requireFullView() {
    if (config.tuning().localView()) {
      throw new DiademException(
          Reason.NEEDS_FULL_VIEW,
          "this peer runs with --view local and keeps no member list; use range, or --view full");
    }
  }

  @Override
  public CompletableFuture<Void> ready() {
    return lifecycle.ready.thenApplyAsync(Function.identity(), runtime.callbacks());
  }

  @Override
  public void setTags(Map<String, String> tags) {
    Map<String, String> checked = Profile.checkedTags(tags);
    var unused = view.change(() -> core.setTags(checked));
  }

  @Override
  public Optional<Member> leader() {
    return Optional.ofNullable(view.state().leader()).map(ApiValues::member);
  }

  @Override
  public List<Member> place(String key, int replicas, String prefix) {
    return ApiValues.members(
        Placement.of(Key.of(key), replicas, Interval.ofPrefix(prefix), profiles()));
  }

  private List<Profile> profiles() {
    requireFullView();
    return view.state().tables().members();
  }

  @Override
  public Member self() {
    return ApiValues.member(view.state().tables().self());
  }

  @Override
  public boolean isReady() {
    return !lifecycle.stopping() && !lifecycle.leaving() && view.ready();
  }

  @Override
  public List<Member> members() {
    return ApiValues.members(profiles());
  }

  @Override
  public List<Member> departedMembers() {
    requireFullView();
    return view.state().tables().departed().stream()
        .map(removed -> ApiValues.member(removed.member(), removed.reason()))
        .toList();
  }

  @Override
  public List<Member> neighbors() {
    return ApiValues.members(view.state().tables().neighbors());
  }

  @Override
  public List<PeerPath> paths() {
    return ApiValues.paths(config.name(), view.state().tables().paths());
  }

  @Override
  public CompletableFuture<List<PeerPath>> allPaths() {
    return backend.crawl().thenApply(PeerInternals.Crawl::paths);
  }

  @Override
  public CompletableFuture<Lookup> lookup(String key) {
    Key checked = Key.of(key);
    return calls.<Route, Lookup>ask(
        Router.TIMEOUT, reply -> core.router.lookup(checked, reply), ApiValues::lookup);
  }

  @Override
  public CompletableFuture<RangeResult> range(String from, @Nullable String to) {
    return messaging.range(
        new Interval(Key.of(from), to == null ? null : Key.of(to)), TimeLimit.DEFAULT);
  }

  @Override
  public CompletableFuture<RangeResult> range(String from, @Nullable String to, Duration timeout) {
    return messaging.range(
        new Interval(Key.of(from), to == null ? null : Key.of(to)),
        MessagingService.limit(timeout));
  }

  @Override
  public CompletableFuture<RangeResult> rangeWithPrefix(String prefix) {
    return messaging.range(Interval.ofPrefix(prefix), TimeLimit.DEFAULT);
  }

  @Override
  public CompletableFuture<RangeResult> rangeWithPrefix(String prefix, Duration timeout) {
    return messaging.range(Interval.ofPrefix(prefix), MessagingService.limit(timeout));
  }

  @Override
  public CompletableFuture<Member> send(String key, String topic, Payload payload) {
    return messaging.send(
        Key.of(key), Messaging.Recipient.OWNER, topic, payload, TimeLimit.DEFAULT);
  }

  @Override
  public CompletableFuture<Member> send(
      String key, String topic, Payload payload, Duration timeout) {
    return messaging.send(
        Key.of(key), Messaging.Recipient.OWNER, topic, payload, MessagingService.limit(timeout));
  }

  @Override
  public CompletableFuture<Member> sendToPeer(String name, String topic, Payload payload) {
    return messaging.send(
        Name.of(name), Messaging.Recipient.NAMED_PEER, topic, payload, TimeLimit.DEFAULT);
  }

  @Override
  public CompletableFuture<Member> sendToPeer(
      String name, String topic, Payload payload, Duration timeout) {
    return messaging.send(
        Name.of(name),
        Messaging.Recipient.NAMED_PEER,
        topic,
        payload,
        MessagingService.limit(timeout));
  }

  @Override
  public CompletableFuture<BroadcastResult> broadcast(
      String prefix, String topic, Payload payload) {
    return messaging.broadcast(Interval.ofPrefix(prefix), topic, payload, TimeLimit.DEFAULT);
  }

  @Override
  public CompletableFuture<BroadcastResult> broadcast(
      String prefix, String topic, Payload payload, Duration timeout) {
    return messaging.broadcast(
        Interval.ofPrefix(prefix), topic, payload, MessagingService.limit(timeout));
  }

  @Override
  public CompletableFuture<QueryResult> query(
      String prefix, String topic, Payload payload, Duration timeout) {
    return messaging.query(Interval.ofPrefix(prefix), topic, payload, timeout);
  }

  @Override
  public Subscription onMessage(String topic, Consumer<? super Event.Message> listener) {
    return messaging.onMessage(topic, listener);
  }

  @Override
  public Subscription onMessage(
      String topic, Consumer<? super Event.Message> listener, LongConsumer onMissed) {
    return messaging.onMessage(topic, listener, onMissed);
  }

  @Override
  public Subscription onQuery(String topic, Function<? super Event.Query, Payload> responder) {
    return messaging.onQuery(topic, responder);
  }

  @Override
  public Optional<KeyRange> ownedRange() {
    return ApiValues.range(view.state().range());
  }

  @Override
  public CompletableFuture<Member> join(String hostPort) {
    return resolver
        .once(HostPort.parseTarget(hostPort, HostPort.PEER_PORT))
        .thenCompose(
            addresses ->
                calls.<PeerRef, Member>ask(
                    JoinRequests.TIMEOUT,
                    reply -> core.discovery.joins().join(addresses, reply),
                    peer -> ApiValues.member(new Profile(peer, 0, Map.of()))));
  }

  @Override
  public CompletableFuture<Legality> check() {
    return backend.crawl().thenApply(PeerInternals.Crawl::legality);
  }

  @Override
  public void corrupt(long seed) {
    var unused = backend.scramble(seed);
  }

  @Override
  public Subscription subscribe(Consumer<? super Event> listener) {
    return events.listen(
        event -> !(event instanceof Event.Message || event instanceof Event.Query),
        EventQueue.Overflow.GAP,
        listener);
  }

  @Override
  public CompletableFuture<LeaveResult> leave() {
    lifecycle.noteLeaving();
    calls.afterEarlierCalls(
        () -> {
          if (!core.env().leaving()) {
            LOG.info("Leaving the cluster");
            core.leave.start();
          }
        });
    return lifecycle.left.thenApplyAsync(Function.identity(), runtime.callbacks());
  }

  @Override
  public CompletableFuture<Void> termination() {
    return lifecycle.terminated.copy();
  }

  @Override
  public void close() {
    var unused = leave();
    awaitTermination();
  }

  /** Stops without a word to anybody, as a crash would. */
  public void halt() {
    lifecycle.halt();
    awaitTermination();
  }

  private void awaitTermination() {
    lifecycle.terminated.exceptionally(alreadyLogged -> null).join();
  }

  private void release() {
    contacts.stop();
    meters.close();
    calls.close();
    runtime.close();
    events.close();
    calls.close();
  }
}
