package dev.diadem.cli;

import dev.diadem.Peer;
import dev.diadem.PeerBuilder;
import dev.diadem.internal.identity.BadValue;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(
    name = "node",
    description = "Runs one peer.",
    sortOptions = false,
    abbreviateSynopsis = true,
    footer = {
      "%nExamples:",
      "  diadem node --cluster shop --name a",
      "  diadem node --cluster shop --name b --seed 127.0.0.1:7470 \\",
      "    --bind 127.0.0.1:7480 --http 127.0.0.1:7481"
    })
final class NodeCommand implements Callable<Integer> {
  @Option(
      names = "--cluster",
      required = true,
      paramLabel = "NAME",
      description = "Required. Peers of any other cluster are ignored.")
  String cluster;

  @Option(
      names = "--name",
      paramLabel = "NAME",
      description = "Unique in the cluster. Default: the host name.")
  @Nullable String name;

  @Option(names = "--bind", paramLabel = "HOST:PORT", description = "UDP. Default: 127.0.0.1:7470.")
  @Nullable String bind;

  @Option(
      names = "--advertise",
      paramLabel = "HOST:PORT",
      description = "Where others reach this peer. Default: from --bind.")
  @Nullable String advertise;

  @Option(
      names = "--http",
      paramLabel = "HOST:PORT",
      description = "The API, or 'off'. Default: 127.0.0.1:7471.")
  String http = "127.0.0.1:7471";

  @Option(
      names = "--seed",
      paramLabel = "HOST:PORT",
      description = "A peer to join through. Repeatable.")
  List<String> seeds = new ArrayList<>();

  @Option(names = "--tag", paramLabel = "KEY=VALUE", description = "Repeatable, 512 bytes in all.")
  List<String> tags = new ArrayList<>();

  @Mixin ProtocolOptions protocol;

  @Option(names = "--enable-chaos", description = "Allow 'diadem chaos' on this peer.")
  boolean chaos;

  @Option(names = "--exit-with-parent", hidden = true)
  boolean exitWithParent;

  @Mixin Logs logs;

  @Override
  public Integer call() {
    logs.start();
    PeerBuilder builder = configure();
    var stop = new CompletableFuture<Integer>();
    Signals.onStop(() -> stop.complete(0));
    if (exitWithParent) {
      Signals.exitWithParent();
    }
    Peer peer = builder.start();
    stop.join();
    peer.close();
    return 0;
  }

  private PeerBuilder configure() {
    PeerBuilder builder = Peer.builder(cluster);
    set("--name", name, builder::name);
    set("--bind", bind, builder::bind);
    set("--advertise", advertise, builder::advertise);
    set("--http", http, builder::http);
    seeds.forEach(seed -> set("--seed", seed, builder::seed));
    tags.forEach(
        tag -> set("--tag", tag, text -> builder.tag(tag(text).getKey(), tag(text).getValue())));
    protocol.applyTo(builder);
    return chaos ? builder.enableChaos() : builder;
  }

  static Map.Entry<String, String> tag(String text) {
    int split = text.indexOf('=');
    if (split < 1) {
      throw new BadValue("'" + text + "' is not KEY=VALUE");
    }
    return Map.entry(text.substring(0, split), text.substring(split + 1));
  }

  /** Passes on a value if there is one, and blames the flag if it is refused. */
  static <T> void set(String flag, @Nullable T value, Consumer<T> setter) {
    try {
      if (value != null) {
        setter.accept(value);
      }
    } catch (BadValue e) {
      throw new BadValue(flag + ": " + e.getMessage());
    }
  }
}
