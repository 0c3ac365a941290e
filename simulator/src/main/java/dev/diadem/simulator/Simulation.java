package dev.diadem.simulator;

import static java.time.Duration.ofMinutes;
import static java.time.Duration.ofSeconds;

import dev.diadem.internal.identity.Address;
import dev.diadem.internal.identity.Name;
import dev.diadem.internal.identity.PeerRef;
import dev.diadem.internal.kernel.Count;
import dev.diadem.internal.kernel.Env;
import dev.diadem.internal.kernel.Settings;
import dev.diadem.internal.kernel.Tuning;
import dev.diadem.internal.overlay.Evidence;
import dev.diadem.internal.overlay.NeighborTable;
import dev.diadem.internal.overlay.Overlay;
import dev.diadem.internal.routing.Route;
import dev.diadem.internal.scramble.ArbitraryState;
import dev.diadem.internal.wire.Envelope;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Random;
import java.util.Set;
import java.util.SplittableRandom;
import java.util.concurrent.atomic.LongAdder;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;
import java.util.random.RandomGenerator;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** A cluster of simulated peers, and the things that a story can do to it. */
public final class Simulation {
  public static final String CLUSTER = "simulation";

  private final long seed;
  private final SplittableRandom random;
  private final Scheduler scheduler = new Scheduler();
  private final Network network;
  private final List<SimPeer> peers = new ArrayList<>();
  private List<Address> services = List.of();
  private Tuning tuning = Tuning.DEFAULTS;
  private Consumer<SimPeer> onStart = peer -> {};
  private int addresses;
  private final LongAdder changes = new LongAdder();

  private Simulation(long seed) {
    this.seed = seed;
    this.random = new SplittableRandom(seed);
    this.network = new Network(scheduler, random.split());
  }

  public static Simulation seeded(long seed) {
    return new Simulation(seed);
  }

  public long seed() {
    return seed;
  }

  public RandomGenerator random() {
    return random;
  }

  public Scheduler scheduler() {
    return scheduler;
  }

  public Network network() {
    return network;
  }

  public Duration now() {
    return Duration.ofNanos(scheduler.now());
  }

  public Simulation faults(Faults faults) {
    network.setFaults(faults);
    return this;
  }

  /** Changes the settings of the peers that start from now on. */
  public Simulation tuned(Tuning value) {
    tuning = value;
    return this;
  }

  /** Shows each peer that starts from now on to an observer, before its first step. */
  public void onStart(Consumer<SimPeer> observer) {
    onStart = onStart.andThen(observer);
  }

  /** The running peers, in the order in which they started. */
  public List<SimPeer> peers() {
    peers.removeIf(peer -> !peer.running());
    return List.copyOf(peers);
  }

  public List<SimPeer> sortedPeers() {
    return peers().stream().sorted(Comparator.comparing(SimPeer::name)).toList();
  }

  public <T> List<T> shuffled(List<T> values) {
    var shuffled = new ArrayList<>(values);
    Collections.shuffle(shuffled, new Random(random.nextLong()));
    return shuffled;
  }

  /** An address that nobody has had. It exists only inside this simulation. */
  public Address freshAddress() {
    int n = ++addresses;
    return Address.of(new byte[] {127, (byte) (n >> 16), (byte) (n >> 8), (byte) n}, 7470);
  }

  public String freshName() {
    return "p" + Long.toString(random.nextLong(1L << 35, 1L << 36), 36);
  }

  public SimPeer start(String name, SimPeer... seeds) {
    return start(name, freshAddress(), CLUSTER, Stream.of(seeds).map(SimPeer::address).toList());
  }

  public SimPeer start(String name, Address address, String cluster, List<Address> seeds) {
    var settings = new Settings(Name.of(name), address, 0, Map.of(), tuning);
    var peer = new SimPeer(network, new Envelope(cluster), settings, random.split());
    network.attach(peer);
    onStart.accept(peer);
    peers.add(peer);
    peer.listen(change -> changes.increment());
    peer.core()
        .overlay
        .listen(
            new Overlay.Listener() {
              @Override
              public void onTableChanged(NeighborTable before, NeighborTable after) {
                changes.increment();
              }
            });
    peer.command(
        core -> {
          if (!seeds.isEmpty()) {
            core.discovery.contacts().setSeeds(seeds);
          }
          if (!services.isEmpty()) {
            core.discovery.leases().setServices(services);
          }
        });
    return peer;
  }

  /** Starts a bootstrap service. Peers that start from now on are configured with its address. */
  public SimService startService(Address address) {
    var service = new SimService(network, new Envelope(CLUSTER), address, random.split());
    network.attach(service);
    service.run(() -> {});
    useService(address);
    return service;
  }

  public void useService(Address address) {
    services = Stream.concat(services.stream(), Stream.of(address)).distinct().toList();
  }

  /** Starts peers that know nobody and have no seed. */
  public List<SimPeer> startMany(int count) {
    return Stream.generate(() -> start(freshName())).limit(count).toList();
  }

  /** Gives these peers the references of a shape, and nothing else. */
  public Simulation connect(List<SimPeer> group, Shape shape) {
    shape.connect(shuffled(group), random, this::introduce);
    return this;
  }

  public void introduce(SimPeer holder, SimPeer known) {
    holder.command(core -> core.overlay.hold(known.ref(), Evidence.HEARSAY));
  }

  /**
   * Starts peers that all have the first as their seed, and runs until they are legal and quiet.
   */
  public Simulation legalCluster(int size) {
    startFromOneSeed(size);
    return stabilize();
  }

  public void startFromOneSeed(int size) {
    SimPeer first = start(freshName());
    for (int i = 1; i < size; i++) {
      start(freshName(), first);
    }
  }

  /** Forms two legal overlays with interleaved names, and returns one peer of each. */
  public List<SimPeer> formHalves(int size) {
    List<List<SimPeer>> halves = List.of(startMany(size / 2), startMany(size - size / 2));
    halves.forEach(half -> connect(half, Shape.TREE));
    halves.forEach(half -> runUntil(new Referee(half)::legal, ofMinutes(2)));
    runFor(ofSeconds(1));
    return List.of(halves.get(0).get(0), halves.get(1).get(0));
  }

  /** Looks up the names of random peers from random peers, and demands the right owners. */
  public List<Route> lookUpRandomNames(int count) {
    List<SimPeer> all = peers();
    var lookups = new ArrayList<Map.Entry<Name, Pending<Route>>>();
    for (int i = 0; i < count; i++) {
      SimPeer asker = all.get(random.nextInt(all.size()));
      Name key = all.get(random.nextInt(all.size())).name();
      lookups.add(
          Map.entry(key, Pending.ask(asker, (core, reply) -> core.router.lookup(key, reply))));
    }
    var routes = new ArrayList<Route>();
    for (var lookup : lookups) {
      Route route = lookup.getValue().in(this);
      if (route == null || !route.owner().name().equals(lookup.getKey())) {
        throw new IllegalStateException("a lookup of " + lookup.getKey() + " gave " + route);
      }
      routes.add(route);
    }
    return routes;
  }

  /** Grows with every event that a peer publishes and every change of a neighbour table. */
  public long changes() {
    return changes.sum();
  }

  public Simulation stabilize() {
    if (runUntilLegal(ofMinutes(2)).isEmpty()) {
      throw new IllegalStateException("seed " + seed + " did not converge: " + Referee.flaw(this));
    }
    runFor(ofSeconds(3));
    return this;
  }

  public void runFor(Duration duration) {
    scheduler.runUntil(scheduler.now() + duration.toNanos());
  }

  /** How long it took for the condition to hold, to within one delay, or empty if it never did. */
  public Optional<Duration> runUntil(BooleanSupplier condition, Duration limit) {
    long start = scheduler.now();
    long stride = Math.max(Env.MILLISECOND, network.faults().delay().toNanos());
    while (!condition.getAsBoolean()) {
      if (scheduler.now() - start >= limit.toNanos()) {
        return Optional.empty();
      }
      scheduler.runUntil(scheduler.now() + stride);
    }
    return Optional.of(Duration.ofNanos(scheduler.now() - start));
  }

  public Optional<Duration> runUntilLegal(Duration limit) {
    return runUntil(new Referee(this)::legal, limit);
  }

  /** How many links differ between the legal overlays before and after an event. */
  public int linksChangedBy(Runnable event) {
    Set<Set<PeerRef>> before = links();
    event.run();
    Set<Set<PeerRef>> after = stabilize().links();
    return before.size() + after.size() - 2 * (int) before.stream().filter(after::contains).count();
  }

  private Set<Set<PeerRef>> links() {
    return peers().stream()
        .flatMap(
            peer ->
                peer.core().overlay.neighbors().stream().map(other -> Set.of(peer.ref(), other)))
        .collect(Collectors.toSet());
  }

  /** Cuts these peers off from the rest, in both directions, until the network is healed. */
  public void isolate(Collection<? extends SimProcess> side) {
    Set<Address> inside = side.stream().map(SimProcess::address).collect(Collectors.toSet());
    network.block((from, to) -> inside.contains(from) != inside.contains(to));
  }

  /** Scrambles every peer, with ghosts in flight to each. Wrong references may name any of them. */
  public void scrambleAll() {
    List<SimPeer> all = peers();
    List<PeerRef> refs = all.stream().map(SimPeer::ref).toList();
    List<ArbitraryState> sources = all.stream().map(peer -> arbitraryState(peer, refs)).toList();
    scheduler.runEach(
        all.stream().map(peer -> network.agendaOf(peer.address())).toList(),
        index -> Corruption.SCRAMBLE.apply(all.get(index), sources.get(index)));
  }

  /**
   * Scrambles one peer. Its state will name only these peers, rightly or wrongly, and made-up ones.
   */
  public void scramble(SimPeer peer, List<SimPeer> known) {
    corrupt(peer, known, Corruption.SCRAMBLE);
  }

  /** Likewise for any kind of corruption. Returns what was singled out, if anything. */
  public String corrupt(SimPeer peer, List<SimPeer> known, Corruption kind) {
    return kind.apply(peer, arbitraryState(peer, known.stream().map(SimPeer::ref).toList()));
  }

  private ArbitraryState arbitraryState(SimPeer peer, List<PeerRef> known) {
    return new ArbitraryState(
        random.split(), peer.clock(), peer.ref(), known, List.of(freshAddress(), freshAddress()));
  }

  /** The sum of a counter over the running peers. */
  public long total(Count kind) {
    return peers().stream().mapToLong(peer -> peer.core().env().total(kind)).sum();
  }
}
