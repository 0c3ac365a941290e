package dev.diadem.internal.runtime.api;

import static java.time.Duration.ofSeconds;

import com.google.protobuf.ByteString;
import dev.diadem.AlgorithmResult;
import dev.diadem.DiademException;
import dev.diadem.Event;
import dev.diadem.KeyRange;
import dev.diadem.LeaveResult;
import dev.diadem.Legality;
import dev.diadem.Lookup;
import dev.diadem.Member;
import dev.diadem.Payload;
import dev.diadem.Subscription;
import dev.diadem.algorithm.LocalAlgorithm;
import dev.diadem.internal.core.Core;
import dev.diadem.internal.discovery.JoinRequests;
import dev.diadem.internal.http.PeerRoutes;
import dev.diadem.internal.identity.Address;
import dev.diadem.internal.identity.Interval;
import dev.diadem.internal.identity.Key;
import dev.diadem.internal.identity.PeerRef;
import dev.diadem.internal.identity.Profile;
import dev.diadem.internal.identity.Text;
import dev.diadem.internal.kernel.Count;
import dev.diadem.internal.kernel.Settings;
import dev.diadem.internal.metrics.GaugeDefinition;
import dev.diadem.internal.metrics.Meters;
import dev.diadem.internal.overlay.Topology;
import dev.diadem.internal.routing.Route;
import dev.diadem.internal.routing.Router;
import dev.diadem.internal.runtime.config.HostPort;
import dev.diadem.internal.runtime.config.PeerConfig;
import dev.diadem.internal.runtime.net.NetworkRuntime;
import dev.diadem.internal.runtime.net.Resolver;
import dev.diadem.internal.runtime.net.Transport;
import dev.diadem.internal.runtime.net.UdpDriver;
import dev.diadem.internal.security.KeyRotation;
import dev.diadem.internal.services.members.Placement;
import dev.diadem.internal.services.survey.Crawler;
import dev.diadem.internal.services.survey.Survey;
import java.nio.file.Path;
import java.security.SecureRandom;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.SplittableRandom;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** A core on a station: the implementation of the public API, which the HTTP API also uses. */
public final class RunningPeer extends MessagingService {
  private static final Logger LOG = LoggerFactory.getLogger("dev.diadem.Peer");

  private final PeerConfig config;
  private final NetworkRuntime runtime;
  private final UdpDriver driver;
  private final Core core;
  private final EventHub events;
  private final PendingCalls requests;
  private final Meters meters;
  private final Resolver resolver;
  private final Lifecycle lifecycle;
  private final AlgorithmService algorithms = new AlgorithmService(this);
  private final @Nullable PeerFile peerFile;

  private RunningPeer(PeerConfig config, NetworkRuntime runtime) {
    this.config = config;
    this.runtime = runtime;
    this.driver = runtime.driver();
    var settings =
        new Settings(
            config.name(), runtime.address(), runtime.httpPort(), config.tags(), config.tuning());
    this.core = new Core(settings, driver, new SecureRandom());
    config.algorithms().forEach(core.algorithms()::add);
    this.events = new EventHub(core, driver);
    driver.deliverTo(events::deliver);
    this.requests = new PendingCalls(core.env(), driver, runtime.callbacks());
    this.meters = new Meters(core.env(), GaugeDefinition.ofPeer(core), driver::call);
    this.resolver = runtime.newResolver();
    this.lifecycle = new Lifecycle(config, this::release);
    Path folder = config.dataDir();
    this.peerFile =
        folder == null
            ? null
            : new PeerFile(folder, cluster(), error -> driver.report(Count.STORAGE_ERRORS, error));
  }

  public static RunningPeer start(PeerConfig config) {
    return start(config, new NetworkRuntime(config.endpoint(), Transport.best(), null));
  }

  static RunningPeer start(PeerConfig config, NetworkRuntime runtime) {
    try {
      var peer = new RunningPeer(config, runtime);
      peer.begin();
      return peer;
    } catch (RuntimeException e) {
      runtime.close();
      throw e;
    }
  }

  private void begin() {
    LOG.info(
        "Peer {} of cluster {} started: {}",
        Text.printable(config.name().toString()),
        Text.printable(cluster()),
        runtime.describe());
    // Before its first step the core must know that it is not meant to be alone.
    if (!config.seeds().isEmpty()) {
      core.discovery().contacts().setSeeds(List.of());
    }
    if (!config.services().isEmpty()) {
      core.discovery().leases().setServices(List.of());
    }
    driver.drive(
        core,
        change -> {
          events.publish(change);
          lifecycle.on(change);
        });
    follow(config.seeds(), core.discovery().contacts()::setSeeds);
    follow(config.services(), core.discovery().leases()::setServices);
    if (peerFile != null) {
      List<PeerRef> remembered = peerFile.load();
      driver.execute(() -> remembered.forEach(core.discovery().contacts()::recall));
      runtime.every(ofSeconds(2), this::remember);
    }
    if (config.meterRegistry() != null) {
      meters.share(config.meterRegistry(), config.name().toString());
    }
    var unused =
        respond(
            topic -> topic.equals(KeyRotation.TOPIC) || topic.equals(AlgorithmService.TOPIC),
            this::answerOwn);
    runtime.serve(() -> PeerRoutes.of(this));
  }

  private Payload answerOwn(Event.Query query) {
    String text = query.payload().text();
    return query.topic().equals(KeyRotation.TOPIC)
        ? Payload.of(KeyRotation.apply(config.endpoint().keys(), text))
        : algorithms.answer(text);
  }

  private void follow(List<HostPort> targets, Consumer<List<Address>> setter) {
    if (!targets.isEmpty()) {
      resolver.follow(targets, addresses -> driver.execute(() -> setter.accept(addresses)));
    }
  }

  private void remember() {
    if (peerFile != null) {
      peerFile.save(driver.call(core.discovery().contacts()::remembered));
    }
  }

  /** Reads the core on its thread. The result must not be a view of its state. */
  public <T> T read(Function<Core, T> reader) {
    return driver.call(() -> reader.apply(core));
  }

  @Override
  Core core() {
    return core;
  }

  @Override
  PendingCalls requests() {
    return requests;
  }

  @Override
  UdpDriver driver() {
    return driver;
  }

  public KeyRotation keyRotation() {
    if (config.endpoint().keys() == null) {
      // A key must not cross the network in the clear, so this goes no further.
      return KeyRotation.alone(config.name().toString(), null);
    }
    return new KeyRotation(
        order ->
            ask(Interval.ALL, KeyRotation.TOPIC, ByteString.copyFromUtf8(order), ofSeconds(10)));
  }

  public AlgorithmService algorithms() {
    return algorithms;
  }

  @Override
  public AlgorithmResult algorithm(String name) {
    return algorithms.view(name);
  }

  @Override
  public <S> S stateOf(LocalAlgorithm<S> algorithm) {
    return algorithms.stateOf(algorithm);
  }

  @Override
  public CompletableFuture<Void> reset(String algorithm) {
    return algorithms.reset(algorithm);
  }

  public boolean chaos() {
    return config.chaos();
  }

  public boolean localView() {
    return config.tuning().localView();
  }

  private void requireFullView() {
    if (localView()) {
      throw new DiademException(
          DiademException.Reason.NEEDS_FULL_VIEW,
          "this peer runs with --view local and keeps no member list; use range, or --view full");
    }
  }

  @Override
  public CompletableFuture<Void> ready() {
    return lifecycle.ready().thenApplyAsync(Function.identity(), runtime.callbacks());
  }

  @Override
  public void setTags(Map<String, String> tags) {
    Map<String, String> checked = Profile.checkedTags(tags);
    driver.run(() -> core.setTags(checked));
  }

  @Override
  public Optional<Member> leader() {
    return driver.call(() -> Optional.ofNullable(core.election().leader())).map(ApiValues::member);
  }

  @Override
  public List<Member> place(String key, int replicas, String prefix) {
    return ApiValues.members(
        Placement.of(Key.of(key), replicas, Interval.ofPrefix(prefix), profiles()));
  }

  private List<Profile> profiles() {
    requireFullView();
    return driver.call(() -> List.copyOf(core.members().alive()));
  }

  public String cluster() {
    return config.endpoint().cluster();
  }

  public Meters meters() {
    return meters;
  }

  public Topology topology() {
    return core.overlay().topology();
  }

  @Override
  public Member self() {
    return ApiValues.member(driver.call(core.env()::profile));
  }

  @Override
  public boolean isReady() {
    return !lifecycle.stopping() && read(Core::ready);
  }

  @Override
  public List<Member> members() {
    return ApiValues.members(profiles());
  }

  @Override
  public List<Member> departedMembers() {
    requireFullView();
    return driver.call(core.members()::departed).stream()
        .map(former -> ApiValues.member(former.member(), former.reason()))
        .toList();
  }

  @Override
  public List<Member> neighbors() {
    return ApiValues.members(
        driver.call(
            () -> core.overlay().neighbors().stream().map(core.members()::describe).toList()));
  }

  @Override
  public CompletableFuture<Lookup> lookup(String key) {
    Key checked = Key.of(key);
    return requests.<Route, Lookup>ask(
        Router.TIMEOUT, reply -> core.router().lookup(checked, reply), ApiValues::lookup);
  }

  @Override
  public Optional<KeyRange> ownedRange() {
    return driver.call(() -> ApiValues.range(core.ownership().range()));
  }

  @Override
  public CompletableFuture<Member> join(String hostPort) {
    return resolver
        .once(HostPort.parseTarget(hostPort, HostPort.PEER_PORT))
        .thenCompose(
            addresses ->
                requests.<PeerRef, Member>ask(
                    JoinRequests.TIMEOUT,
                    reply -> core.discovery().joins().join(addresses, reply),
                    peer -> ApiValues.member(new Profile(peer, 0, Map.of()))));
  }

  @Override
  public CompletableFuture<Legality> check() {
    return survey(survey -> ApiValues.legality(survey, topology()));
  }

  public <R> CompletableFuture<R> survey(Function<Survey, R> view) {
    return requests.ask(2 * Crawler.LONGEST_CRAWL, core.crawler()::survey, view);
  }

  @Override
  public void corrupt(long seed) {
    if (!config.chaos()) {
      throw new DiademException(
          DiademException.Reason.DISABLED, "chaos is off; start the peer with --enable-chaos");
    }
    driver.run(() -> core.corrupt(new SplittableRandom(seed)));
  }

  @Override
  public Subscription subscribe(Consumer<? super Event> listener) {
    return listen(
        event -> !(event instanceof Event.Message || event instanceof Event.Query), listener);
  }

  @Override
  Subscription listen(Predicate<Event> wants, Consumer<? super Event> listener) {
    return openEvents(
        wants, queue -> runtime.callbacks().execute(() -> EventHub.drain(queue, listener)));
  }

  @Override
  long readersOf(Event event) {
    return events.readersOf(event);
  }

  public EventQueue openEvents(Predicate<Event> wants, Consumer<EventQueue> onAvailable) {
    return driver.call(() -> events.open(wants, onAvailable));
  }

  @Override
  public CompletableFuture<LeaveResult> leave() {
    driver.executeIfRunning(
        () -> {
          if (!core.env().leaving()) {
            LOG.info("Leaving the cluster");
            core.leave().start();
          }
        });
    return lifecycle.left().thenApplyAsync(Function.identity(), runtime.callbacks());
  }

  @Override
  public CompletableFuture<Void> termination() {
    return lifecycle.terminated().copy();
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
    lifecycle.terminated().exceptionally(alreadyLogged -> null).join();
  }

  private void release() {
    remember();
    meters.close();
    requests.close();

    runtime.close();
    events.close();
    requests.close();
  }
}
