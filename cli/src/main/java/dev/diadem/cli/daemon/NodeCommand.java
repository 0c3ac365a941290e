package dev.diadem.cli.daemon;

import dev.diadem.DeparturePolicy;
import dev.diadem.DiademException;
import dev.diadem.Peer;
import dev.diadem.PeerBuilder;
import dev.diadem.cli.handlers.EventHandlers;
import dev.diadem.cli.handlers.HandlerSettings;
import dev.diadem.cli.options.EnumWords;
import dev.diadem.cli.options.Flags;
import dev.diadem.cli.options.ProtocolOptions;
import dev.diadem.internal.builtin.BuiltIns;
import dev.diadem.internal.identity.BadValue;
import dev.diadem.internal.runtime.api.RunningPeer;
import dev.diadem.internal.runtime.config.HostPort;
import dev.diadem.internal.runtime.config.Target;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(
    name = "node",
    description =
        "Runs one peer. SIGTERM and SIGINT leave gracefully; a second signal exits at once. SIGHUP reloads.",
    sortOptions = false,
    abbreviateSynopsis = true,
    footer = {
      "%nExamples:",
      "  diadem node --cluster shop --name a",
      "  diadem node --cluster shop --name b --seed 127.0.0.1:7470 \\",
      "    --bind 127.0.0.1:7480 --http 127.0.0.1:7481"
    })
public final class NodeCommand extends DaemonCommand {
  @Mixin NetworkOptions network;

  @Option(
      names = "--name",
      paramLabel = "NAME",
      description = "Unique in the cluster. Default: the host name.")
  @Nullable String name;

  @Option(
      names = "--seed",
      paramLabel = "HOST:PORT",
      description = "A peer to join through, or srv:NAME for DNS SRV records. Repeatable.")
  List<String> seeds = new ArrayList<>();

  @Option(
      names = "--bootstrap",
      paramLabel = "HOST:PORT",
      description = "A bootstrap service. Repeatable.")
  List<String> services = new ArrayList<>();

  @Option(names = "--tag", paramLabel = "KEY=VALUE", description = "Repeatable, 512 bytes in all.")
  List<String> tags = new ArrayList<>();

  @Option(
      names = "--data-dir",
      paramLabel = "DIR",
      description = "Remember peers here across restarts.")
  @Nullable Path dataDir;

  @Option(
      names = "--keep-tags",
      description =
          "Keep tags that are set while running in --data-dir, until the configured ones change.")
  boolean keepTags;

  @Option(
      names = "--event-handler",
      paramLabel = "[FILTER=]COMMAND",
      description =
          "A shell command to run on events, as Serf does. FILTER is a comma list of *, member-join, member-leave, member-failed, member-update, member-reap, user[:NAME], query[:NAME], leader and ownership. Repeatable.")
  List<String> handlers = new ArrayList<>();

  @Option(
      names = "--event-handler-timeout",
      paramLabel = "TIME",
      description = "When a run of a handler is ended. Default: 1m.")
  Duration handlerTimeout = Duration.ofMinutes(1);

  @Option(
      names = "--min-members",
      paramLabel = "N",
      description =
          "Name no leader among fewer members. Give all peers the same N, above half of the cluster.")
  @Nullable Integer minMembers;

  @Option(
      names = "--priority",
      paramLabel = "N",
      description = "The highest is preferred as leader. Default: 0.")
  int priority;

  @Mixin ProtocolOptions protocol;

  @Option(
      names = "--departure",
      paramLabel = "POLICY",
      description = "When a leaver may exit: single (default), nidec or sleep.")
  DeparturePolicy departure = DeparturePolicy.SINGLE;

  @Option(
      names = "--leave-timeout",
      paramLabel = "TIME",
      description = "When a leaver exits anyway. Default: 8s.")
  @Nullable Duration leaveTimeout;

  @Option(
      names = "--algorithm",
      paramLabel = "NAME",
      description =
          "An algorithm to run, such as reachability, timely-leader, ranks or coloring. docs/algorithms.md has them all. Repeatable.")
  List<String> algorithms = new ArrayList<>();

  @Option(names = "--enable-chaos", description = "Allow 'diadem chaos' on this peer.")
  boolean chaos;

  @Mixin Logs logs;

  @Override
  public Integer call() {
    handleHangUps();
    logs.start();
    PeerBuilder builder = configure();
    HandlerSettings handlerSettings = handlerSettings();
    network.prepareCipher();
    CompletableFuture<Void> signal = network.stopSignal();
    var peer = (RunningPeer) builder.start();
    var eventHandlers = new EventHandlers(peer, peer.internals(), handlerSettings);
    enableReloads(peer.reloads(), NodeCommand.class, liveSettings(peer, eventHandlers));
    try {
      CompletableFuture.anyOf(signal.thenCompose(unused -> peer.leave()), peer.termination())
          .join();
      peer.termination().join();
      eventHandlers.finishAfterLeave();
      return 0;
    } catch (CompletionException e) {
      throw e.getCause() instanceof DiademException cause ? cause : e;
    } finally {
      eventHandlers.close();
    }
  }

  private static Map<String, Consumer<NodeCommand>> liveSettings(
      RunningPeer peer, EventHandlers handlers) {
    return Map.of(
        "tag", next -> peer.configureTags(next.tagsByKey()),
        "seed", next -> peer.configureSeeds(next.seedTargets()),
        "event-handler", next -> handlers.update(next.handlerSettings()),
        "event-handler-timeout", next -> handlers.update(next.handlerSettings()),
        "log-level", next -> next.logs.applyLevel());
  }

  @Override
  void checkOptions() {
    configure().check();
    var unused = handlerSettings();
  }

  private Map<String, String> tagsByKey() {
    var byKey = new HashMap<String, String>();
    tags.stream().map(Flags::tag).forEach(tag -> byKey.put(tag.getKey(), tag.getValue()));
    return byKey;
  }

  private List<Target> seedTargets() {
    return seeds.stream().map(seed -> Target.parse(seed, HostPort.PEER_PORT)).toList();
  }

  private HandlerSettings handlerSettings() {
    if (handlerTimeout.toMillis() < 100) {
      throw new BadValue("--event-handler-timeout: it is at least 100ms");
    }
    return Flags.read("--event-handler", () -> HandlerSettings.parse(handlers, handlerTimeout));
  }

  private PeerBuilder configure() {
    PeerBuilder builder =
        Flags.read("--cluster", () -> Peer.builder(network.cluster))
            .departure(departure)
            .priority(priority);
    network.applyTo(builder);
    protocol.applyTo(builder);
    Flags.set("--name", name, builder::name);
    seeds.forEach(seed -> Flags.set("--seed", seed, builder::seed));
    services.forEach(service -> Flags.set("--bootstrap", service, builder::bootstrap));
    tags.forEach(
        tag ->
            Flags.set(
                "--tag",
                tag,
                text -> builder.tag(Flags.tag(text).getKey(), Flags.tag(text).getValue())));
    algorithms.forEach(
        algorithm ->
            Flags.set("--algorithm", algorithm, text -> builder.algorithm(spelledRight(text))));
    Flags.set("--data-dir", dataDir, builder::dataDir);
    Flags.set("--leave-timeout", leaveTimeout, builder::leaveTimeout);
    Flags.set("--min-members", minMembers, builder::minMembers);
    Flags.set("--keep-tags", keepTags, wanted -> wanted ? builder.keepTags() : builder);
    return chaos ? builder.enableChaos() : builder;
  }

  private static String spelledRight(String algorithm) {
    String word = algorithm.split(":", 2)[0];
    if (!BuiltIns.NAMES.contains(word)) {
      throw new BadValue(EnumWords.noneOf(word, BuiltIns.NAMES));
    }
    return algorithm;
  }
}
