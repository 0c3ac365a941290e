package dev.diadem.internal.runtime;

import dev.diadem.DiademException;
import dev.diadem.Event;
import dev.diadem.Legality;
import dev.diadem.Lookup;
import dev.diadem.Member;
import dev.diadem.Peer;
import dev.diadem.Subscription;
import dev.diadem.internal.core.Core;
import dev.diadem.internal.http.PeerRoutes;
import dev.diadem.internal.identity.Key;
import dev.diadem.internal.identity.Text;
import dev.diadem.internal.kernel.Count;
import dev.diadem.internal.kernel.Settings;
import dev.diadem.internal.metrics.Meters;
import dev.diadem.internal.metrics.Reading;
import dev.diadem.internal.routing.Route;
import dev.diadem.internal.routing.Router;
import dev.diadem.internal.services.survey.Crawler;
import dev.diadem.internal.services.survey.Survey;
import dev.diadem.internal.topology.Topology;
import java.security.SecureRandom;
import java.util.List;
import java.util.SplittableRandom;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Consumer;
import java.util.function.Function;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** A core on a station: the implementation of the public API, which the HTTP API also uses. */
public final class RunningPeer implements Peer {
  private static final Logger LOG = LoggerFactory.getLogger("dev.diadem.Peer");

  private final PeerConfig config;
  private final Station station;
  private final UdpDriver driver;
  private final Core core;
  private final EventHub events;
  private final Requests requests;
  private final Meters meters;
  private final AtomicBoolean closed = new AtomicBoolean();

  private RunningPeer(PeerConfig config, Station station) {
    this.config = config;
    this.station = station;
    this.driver = station.driver();
    var settings =
        new Settings(
            config.name(), station.address(), station.httpPort(), config.tags(), config.tuning());
    this.core = new Core(settings, driver, new SecureRandom());
    this.events = new EventHub(core);
    this.requests = new Requests(driver, station.callbacks());
    this.meters = new Meters(core.env(), Reading.ofPeer(core), driver::call);
  }

  public static RunningPeer start(PeerConfig config) {
    return start(config, Transport.best());
  }

  static RunningPeer start(PeerConfig config, Transport transport) {
    var peer = new RunningPeer(config, new Station(config.endpoint(), transport));
    peer.begin();
    return peer;
  }

  private void begin() {
    LOG.info(
        "Peer {} of cluster {} started: {}",
        Text.printable(config.name().toString()),
        Text.printable(config.endpoint().cluster()),
        station.describe());
    if (!config.seeds().isEmpty()) {
      core.contacts().setSeeds(List.of());
    }
    driver.drive(core, events::publish);
    if (!config.seeds().isEmpty()) {
      station
          .newResolver(
              error -> driver.execute(() -> core.env().warn(Count.DNS_ERRORS, () -> error)))
          .follow(config.seeds(), seeds -> driver.execute(() -> core.contacts().setSeeds(seeds)));
    }
    if (config.meterRegistry() != null) {
      meters.share(config.meterRegistry(), config.name().toString());
    }
    station.serve(() -> PeerRoutes.of(this));
  }

  /** Reads the core on its thread. The result must not be a view of its state. */
  public <T> T read(Function<Core, T> reader) {
    return driver.call(() -> reader.apply(core));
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
    return Views.member(read(Core::profile));
  }

  @Override
  public boolean isReady() {
    return !closed.get() && read(Core::ready);
  }

  @Override
  public List<Member> members() {
    return Views.members(driver.call(() -> List.copyOf(core.members().alive())));
  }

  @Override
  public List<Member> departedMembers() {
    return driver.call(core.members()::departed).stream()
        .map(former -> Views.member(former.member(), former.fate()))
        .toList();
  }

  @Override
  public List<Member> neighbors() {
    return Views.members(
        driver.call(
            () -> core.overlay().neighbors().stream().map(core.members()::describe).toList()));
  }

  @Override
  public CompletableFuture<Lookup> lookup(String key) {
    Key checked = Key.of(key);
    return requests.<Route, Lookup>ask(
        Router.TIMEOUT, reply -> core.router().lookup(checked, reply), Views::lookup);
  }

  @Override
  public CompletableFuture<Legality> check() {
    return survey(survey -> Views.legality(survey, topology()));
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
    return openEvents(queue -> station.callbacks().execute(() -> EventHub.drain(queue, listener)));
  }

  public EventQueue openEvents(Consumer<EventQueue> onAvailable) {
    return driver.call(() -> events.open(onAvailable));
  }

  @Override
  public void close() {
    if (closed.compareAndSet(false, true)) {
      meters.close();
      events.close();
      station.close();
      requests.close();
      LOG.info("Peer {} stopped", Text.printable(config.name().toString()));
    }
  }
}
