package dev.diadem;

import dev.diadem.algorithm.Algorithm;
import dev.diadem.algorithm.LocalAlgorithm;
import dev.diadem.algorithm.MessageAlgorithm;
import dev.diadem.internal.builtin.BuiltIns;
import dev.diadem.internal.identity.Name;
import dev.diadem.internal.identity.Profile;
import dev.diadem.internal.kernel.Tuning;
import dev.diadem.internal.runtime.api.RunningPeer;
import dev.diadem.internal.runtime.config.BuilderErrors;
import dev.diadem.internal.runtime.config.Endpoint;
import dev.diadem.internal.runtime.config.HostPort;
import dev.diadem.internal.runtime.config.InterfaceFilter;
import dev.diadem.internal.runtime.config.LocalHost;
import dev.diadem.internal.runtime.config.PeerConfig;
import dev.diadem.internal.runtime.config.Target;
import dev.diadem.internal.security.ClusterKey;
import dev.diadem.internal.security.ClusterKeys;
import dev.diadem.internal.security.FixedKeys;
import dev.diadem.internal.security.KeyFile;
import dev.diadem.internal.security.TlsFiles;
import dev.diadem.internal.security.Token;
import dev.diadem.internal.services.algorithms.Algorithms;
import io.micrometer.core.instrument.MeterRegistry;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.concurrent.Executor;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Configures and starts a {@link Peer}. Each method matches the flag of {@code diadem node} with
 * the same name, and throws {@link IllegalArgumentException} for a bad value.
 */
public final class PeerBuilder {
  private final String cluster;
  private final List<Target> seeds = new ArrayList<>();
  private final List<Target> services = new ArrayList<>();
  private final Map<String, String> tags = new TreeMap<>();
  private final List<Algorithm<?>> algorithms = new ArrayList<>();
  private @Nullable Name name;
  private @Nullable HostPort bind;
  private @Nullable InterfaceFilter nic;
  private @Nullable HostPort advertise;
  private @Nullable HostPort http;
  private Tuning tuning = Tuning.DEFAULTS;
  private @Nullable Path dataDir;
  private @Nullable ClusterKeys keys;
  private @Nullable Token token;
  private boolean insecure;
  private boolean chaos;
  private boolean keepTags;
  private @Nullable Path tlsCert;
  private @Nullable Path tlsKey;
  private @Nullable Executor executor;
  private @Nullable MeterRegistry meterRegistry;

  PeerBuilder(String cluster) {
    this.cluster = BuilderErrors.of("builder", () -> Endpoint.checkedCluster(cluster));
  }

  /**
   * Sets the name: 1 to 128 bytes of UTF-8, unique in the cluster. The default is the host name.
   */
  public PeerBuilder name(String value) {
    name = BuilderErrors.of("name", () -> Name.of(value));
    return this;
  }

  /** Sets the UDP address. The default is {@code 127.0.0.1:7470}, and port 0 picks a free port. */
  public PeerBuilder bind(String hostPort) {
    bind = BuilderErrors.of("bind", () -> HostPort.parse(hostPort, HostPort.PEER_PORT));
    return this;
  }

  /** Sets the address at which others reach this peer, if that is not the bound one. */
  public PeerBuilder advertise(String hostPort) {
    advertise = BuilderErrors.of("advertise", () -> HostPort.parse(hostPort, 0));
    return this;
  }

  /**
   * Advertises the address of this interface, such as {@code eth0}, or the one in this network,
   * such as {@code 10.0.0.0/8}, and follows its changes. It is the flag {@code --interface}. The
   * default bind is then {@code 0.0.0.0:7470}.
   */
  public PeerBuilder networkInterface(String nameOrCidr) {
    nic = BuilderErrors.of("networkInterface", () -> InterfaceFilter.parse(nameOrCidr));
    return this;
  }

  /**
   * Sets the most bytes of UDP payload that this peer sends: 548 to 1,200, which is the default.
   */
  public PeerBuilder maxDatagram(int bytes) {
    tuning = BuilderErrors.of("maxDatagram", () -> tuning.with(draft -> draft.maxDatagram = bytes));
    return this;
  }

  /** Serves the HTTP API at this address. An embedded peer serves none by default. */
  public PeerBuilder http(String hostPort) {
    http =
        hostPort.equals("off")
            ? null
            : BuilderErrors.of("http", () -> HostPort.parse(hostPort, HostPort.HTTP_PORT));
    return this;
  }

  /**
   * Adds a peer to join through, as {@code HOST:PORT}, or the peers of DNS SRV records, as {@code
   * srv:NAME}. Every record of a name is used, and retried for ever.
   */
  public PeerBuilder seed(String hostPort) {
    seeds.add(BuilderErrors.of("seed", () -> Target.parse(hostPort, HostPort.PEER_PORT)));
    return this;
  }

  /** Adds a tag. Keys and values have at most 512 bytes in all. */
  public PeerBuilder tag(String key, String value) {
    var next = new TreeMap<>(tags);
    next.put(key, value);
    tags.putAll(BuilderErrors.of("tag", () -> Profile.checkedTags(next)));
    return this;
  }

  /** Sets how long a silent peer remains a member. The default is 3.5 seconds. */
  public PeerBuilder failureTimeout(Duration value) {
    tuning =
        BuilderErrors.of(
            "failureTimeout", () -> tuning.with(draft -> draft.failureTimeout = value));
    return this;
  }

  /** Chooses the shape of the overlay, which all peers of a cluster must share. */
  public PeerBuilder topology(TopologyType type) {
    tuning = tuning.with(draft -> draft.topology = type);
    return this;
  }

  /** Chooses the data-link protocol, which all peers of a cluster must share. */
  public PeerBuilder link(LinkType type) {
    tuning = tuning.with(draft -> draft.link = type);
    return this;
  }

  /**
   * Sets how many packets a channel is assumed to hold under SDL and S²ARQ: 1 to 32, by default 4.
   */
  public PeerBuilder linkCapacity(int packets) {
    tuning =
        BuilderErrors.of("linkCapacity", () -> tuning.with(draft -> draft.linkCapacity = packets));
    return this;
  }

  /** Chooses whether the peer keeps the member list. All peers of a cluster must choose alike. */
  public PeerBuilder view(View view) {
    tuning = tuning.with(draft -> draft.localView = view == View.LOCAL);
    return this;
  }

  /** Sets the peer's priority as leader. The highest wins, and the default is 0. */
  public PeerBuilder priority(int value) {
    tuning = tuning.with(draft -> draft.priority = value);
    return this;
  }

  /**
   * Names no leader in a part of the cluster with fewer members. That excludes a second leader only
   * if all peers have the same number, above half of the cluster. It needs the full view.
   */
  public PeerBuilder minMembers(int count) {
    tuning = BuilderErrors.of("minMembers", () -> tuning.with(draft -> draft.minMembers = count));
    return this;
  }

  /** Chooses when a leaving peer may exit. */
  public PeerBuilder departure(DeparturePolicy policy) {
    tuning = tuning.with(draft -> draft.departure = policy);
    return this;
  }

  /** Sets when a leaving peer exits whatever its oracle says. The default is 8 seconds. */
  public PeerBuilder leaveTimeout(Duration value) {
    tuning =
        BuilderErrors.of("leaveTimeout", () -> tuning.with(draft -> draft.leaveTimeout = value));
    return this;
  }

  /** Adds a bootstrap service. The default port is 7472. */
  public PeerBuilder bootstrap(String hostPort) {
    services.add(
        BuilderErrors.of("bootstrap", () -> Target.parse(hostPort, HostPort.SERVICE_PORT)));
    return this;
  }

  /** Remembers some peers in this folder, so that a restart needs no live seed. */
  public PeerBuilder dataDir(Path folder) {
    dataDir = folder;
    return this;
  }

  /**
   * Keeps the tags of {@link Peer#setTags} in the {@link #dataDir}, so that they outlast a restart,
   * unless that has other tags configured.
   */
  public PeerBuilder keepTags() {
    keepTags = true;
    return this;
  }

  /**
   * Encrypts every datagram. The file has one key a line, from {@code diadem keygen}, and the first
   * one encrypts. It is read now, and again whenever it changes.
   */
  public PeerBuilder keyFile(Path file) {
    keys = BuilderErrors.of("keyFile", () -> new KeyFile(file));
    return this;
  }

  /**
   * Encrypts every datagram with a key from {@code diadem keygen}, in place of a {@link #keyFile}.
   * No rotation can change these keys, so it takes a restart for each of its steps.
   *
   * @param alsoAccepted up to three more, which only decrypt
   */
  public PeerBuilder key(String base64, String... alsoAccepted) {
    keys =
        BuilderErrors.of(
            "key",
            () ->
                new FixedKeys(
                    Stream.concat(Stream.of(base64), Stream.of(alsoAccepted))
                        .map(ClusterKey::parse)
                        .toList()));
    return this;
  }

  /**
   * Serves the HTTP API over TLS, with the certificate and any intermediates in this PEM file. It
   * and the {@link #tlsKey} are read at the start, and again whenever they change.
   */
  public PeerBuilder tlsCert(Path file) {
    tlsCert = file;
    return this;
  }

  /** Sets the PEM file with the certificate's private key, which has no password. */
  public PeerBuilder tlsKey(Path file) {
    tlsKey = file;
    return this;
  }

  /**
   * Runs listeners and completes futures on the application's own executor. Each listener is still
   * called with one event at a time. A task that the executor refuses runs on one of the peer's
   * threads, and the peer never shuts it down.
   */
  public PeerBuilder executor(Executor value) {
    executor = value;
    return this;
  }

  /** Allows UDP beyond loopback without a key. Anybody who can reach the port can then join. */
  public PeerBuilder insecure() {
    insecure = true;
    return this;
  }

  /** Makes the HTTP API demand the bearer token in this file. */
  public PeerBuilder tokenFile(Path file) {
    token = BuilderErrors.of("tokenFile", () -> Token.read(file));
    return this;
  }

  /** Runs a built-in algorithm, such as {@code coloring}. */
  public PeerBuilder algorithm(String name) {
    return add(BuilderErrors.of("algorithm", () -> BuiltIns.named(name)));
  }

  /** Runs a local algorithm, with those neighbours that run one of the same name. */
  public PeerBuilder algorithm(LocalAlgorithm<?> algorithm) {
    return add(algorithm);
  }

  /** Runs an algorithm on the message schedule, with the peers that run one of the same name. */
  public PeerBuilder algorithm(MessageAlgorithm<?, ?> algorithm) {
    return add(algorithm);
  }

  private PeerBuilder add(Algorithm<?> algorithm) {
    return BuilderErrors.of(
        "algorithm",
        () -> {
          Algorithms.check(algorithm, algorithms);
          algorithms.add(algorithm);
          return this;
        });
  }

  /** Allows {@link Peer#corrupt} and the chaos routes. */
  public PeerBuilder enableChaos() {
    chaos = true;
    return this;
  }

  /** Registers the peer's meters, tagged {@code peer} with its name, until it is closed. */
  public PeerBuilder meterRegistry(MeterRegistry registry) {
    meterRegistry = registry;
    return this;
  }

  /** Throws what {@link #start} would for the settings themselves, and binds nothing. */
  public void check() {
    var unused =
        BuilderErrors.ofStart(
            () -> {
              PeerConfig config = config();
              config.check();
              return config.endpoint().local();
            });
  }

  /**
   * Binds the sockets and starts the peer, which then joins in the background.
   *
   * @throws DiademException if an address cannot be used
   */
  public Peer start() {
    return BuilderErrors.ofStart(() -> RunningPeer.start(config(), executor));
  }

  private PeerConfig config() {
    return new PeerConfig(
        new Endpoint(
            cluster,
            bind != null ? bind : new HostPort(Endpoint.defaultHost(nic), HostPort.PEER_PORT),
            advertise,
            nic,
            http,
            keys,
            insecure,
            token,
            TlsFiles.ifGiven(tlsCert, tlsKey)),
        name != null ? name : LocalHost.name(),
        List.copyOf(seeds),
        List.copyOf(services),
        dataDir,
        Map.copyOf(tags),
        keepTags,
        tuning,
        List.copyOf(algorithms),
        chaos,
        meterRegistry);
  }
}
