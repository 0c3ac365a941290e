package dev.diadem.cli.daemon;

import dev.diadem.DeparturePolicy;
import dev.diadem.DiademException;
import dev.diadem.Peer;
import dev.diadem.PeerBuilder;
import dev.diadem.cli.options.EnumWords;
import dev.diadem.cli.options.Flags;
import dev.diadem.cli.options.ProtocolOptions;
import dev.diadem.internal.builtin.BuiltIns;
import dev.diadem.internal.identity.BadValue;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(
    name = "node",
    description =
        "Runs one peer. SIGTERM and SIGINT leave gracefully; a second signal exits at once.",
    sortOptions = false,
    abbreviateSynopsis = true,
    footer = {
      "%nExamples:",
      "  diadem node --cluster shop --name a",
      "  diadem node --cluster shop --name b --seed 127.0.0.1:7470 \\",
      "    --bind 127.0.0.1:7480 --http 127.0.0.1:7481"
    })
public final class NodeCommand implements Callable<Integer> {
  @Mixin NetworkOptions network;

  @Option(
      names = "--name",
      paramLabel = "NAME",
      description = "Unique in the cluster. Default: the host name.")
  @Nullable String name;

  @Option(
      names = "--seed",
      paramLabel = "HOST:PORT",
      description = "A peer to join through. Repeatable.")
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
          "A local algorithm to run: spanning-tree, aging-leader, coloring, independent-set, matching, unison, alliance or best-path-tree. Repeatable.")
  List<String> algorithms = new ArrayList<>();

  @Option(names = "--enable-chaos", description = "Allow 'diadem chaos' on this peer.")
  boolean chaos;

  @Mixin Logs logs;

  @Override
  public Integer call() {
    logs.start();
    PeerBuilder builder = configure();
    network.prepareCipher();
    CompletableFuture<Void> signal = network.stopSignal();
    Peer peer = builder.start();
    try {
      CompletableFuture.anyOf(signal.thenCompose(unused -> peer.leave()), peer.termination())
          .join();
      peer.termination().join();
      return 0;
    } catch (CompletionException e) {
      throw e.getCause() instanceof DiademException cause ? cause : e;
    }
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
