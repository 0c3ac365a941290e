package dev.diadem.cli.demo;

import static java.time.Duration.ofSeconds;

import dev.diadem.cli.admin.ChaosCommand;
import dev.diadem.cli.client.Api;
import dev.diadem.cli.daemon.Signals;
import dev.diadem.cli.inspect.CheckCommand;
import dev.diadem.cli.inspect.Drawing;
import dev.diadem.cli.output.Table;
import dev.diadem.internal.identity.BadValue;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.concurrent.Callable;
import java.util.stream.Stream;
import picocli.CommandLine.Command;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;
import tools.jackson.databind.JsonNode;

@Command(
    name = "demo",
    description = "Runs a cluster of real processes on this machine and shows it at work.")
public final class DemoCommand implements Callable<Integer> {
  private static final List<String> SITES = List.of("eu/paris", "us/east", "ap/tokyo", "eu/berlin");

  /**
   * Longer than the failure timeout, so that no made-up peer can still be waiting for its verdict.
   */
  private static final Duration MUST_HOLD = ofSeconds(4);

  private static final int MOST_RELAPSES = 50;

  @Option(names = "--peers", paramLabel = "N", description = "3 to 64. Default: 8.")
  int size = 8;

  @Option(names = "--once", description = "Exit after the tour instead of staying up.")
  boolean once;

  @Spec CommandSpec spec;

  private final List<LocalCluster.Child> peers = new ArrayList<>();

  @Override
  public Integer call() throws IOException, InterruptedException {
    if (size < 3 || size > 64) {
      throw new BadValue("--peers: the demo runs 3 to 64 peers; use 'diadem sim' for more");
    }
    try (var cluster = new LocalCluster(spec.root().userObject().getClass())) {
      Signals.onStop(
          () -> {
            cluster.stop();
            Runtime.getRuntime().halt(0);
          });
      form(cluster);
      route();
      kill(cluster);
      scramble(cluster);
      if (!once) {
        stay(cluster);
      }
    }
    say("%nDone. All processes have been stopped.");
    return 0;
  }

  private void form(LocalCluster cluster) throws IOException, InterruptedException {
    say("Starting %d peers and a bootstrap service, each a process of its own.", size);
    int firstPort = cluster.freePorts();
    int servicePort =
        cluster.start("bootstrap", cluster.freePorts(), "bootstrap", List.of()).port();
    for (int i = 0; i < size; i++) {
      String name = SITES.get(i % SITES.size()) + "/" + (i / SITES.size() + 1);
      var flags =
          List.of("--name", name, "--enable-chaos", "--bootstrap", "127.0.0.1:" + servicePort);
      peers.add(cluster.start(name, i == 0 ? firstPort : cluster.freePorts(), "node", flags));
    }
    say("They formed a skip graph in %s, Java's start-up included:", awaitLegal(cluster));
    draw();
    say("Level 0 is the list of all names. Each level splits its lists by one more bit.");
  }

  private void route() {
    say("%nA key belongs to the greatest name not above it. Asking %s:%n", peers.get(0).name());
    Table table = Table.withHeader("KEY", "OWNER", "PATH");
    for (String key : List.of("ap/tokyo/1/cart", "eu/berlin/orders", "us/west/users", "africa")) {
      JsonNode answer = api().get(Api.path("/v1/lookup", "key", key));
      table.row(key, answer.at("/owner/name"), Table.joined(answer.path("path"), " > "));
    }
    say("%s", table);
  }

  private void kill(LocalCluster cluster) throws InterruptedException {
    LocalCluster.Child victim = peers.remove(peers.size() - 1);
    say("%nKilling %s without warning.", victim.name());
    victim.process().destroyForcibly().waitFor();
    long start = System.nanoTime();
    api().events(event -> !gone(event, victim.name()));
    awaitLegal(cluster);
    say("The others noticed, and had repaired the graph after %s:", since(start));
    draw();
    JsonNode owner = api().get(Api.path("/v1/lookup", "key", victim.name())).at("/owner/name");
    say("Its keys now belong to %s.", Table.text(owner));
  }

  private void scramble(LocalCluster cluster) throws InterruptedException {
    say(
        "%nScrambling the memory of every peer: links, neighbours, member lists, timers, all of it.");
    List<Api> apis =
        peers.stream()
            .sorted(Comparator.comparing(LocalCluster.Child::name))
            .map(LocalCluster.Child::api)
            .toList();
    JsonNode legal = api().get("/v1/topology");
    long start = System.nanoTime();
    List<JsonNode> results = ChaosCommand.corrupt(apis, null);
    if (results.stream().anyMatch(result -> result.has("error"))) {
      throw cluster.failure("a peer could not be scrambled");
    }
    var damage = new Beliefs(legal);
    results.forEach(damage::addScrambled);
    say("This is what each then believed:%n%n%s", damage);

    String took = seconds(awaitLastingLegality(cluster) - start);
    var repair = new Beliefs(legal);
    apis.forEach(repair::addPresent);
    say("%nWithout a restart, it was legal again after %s, and stayed so:%n%n%s", took, repair);
  }

  /**
   * Returns when the legality began. One legal crawl is not enough: a corrupt timer may not have
   * fired yet.
   */
  private long awaitLastingLegality(LocalCluster cluster) throws InterruptedException {
    for (int relapses = 0; relapses < MOST_RELAPSES; relapses++) {
      awaitLegal(cluster);
      long began = System.nanoTime();
      while (isLegal(Duration.ZERO)) {
        if (System.nanoTime() - began > MUST_HOLD.toNanos()) {
          return began;
        }
        Thread.sleep(100);
      }
    }
    throw cluster.failure("the peers did not stay in a legal state");
  }

  private boolean isLegal(Duration wait) throws InterruptedException {
    return CheckCommand.poll(api(), peers.size(), wait).path("legal").asBoolean();
  }

  private static boolean gone(JsonNode event, String name) {
    if (event.has("members")) {
      return !event.path("members").findValuesAsString("name").contains(name);
    }
    return event.path("type").asString().equals("failed")
        && event.at("/member/name").asString().equals(name);
  }

  private void stay(LocalCluster cluster) throws InterruptedException {
    Table table = Table.withHeader("PEER", "PID", "API");
    peers.forEach(peer -> table.row(peer.name(), peer.process().pid(), peer.api().url()));
    say(
        "%nThe cluster %s stays up until you press Ctrl-C. Its logs are in %s.%n%n%s",
        cluster.cluster(), cluster.folder(), table);
    say(
        "%nOpen %1$s for the live page, or try these in another terminal:%n%n  export DIADEM_API=%1$s",
        api().url());
    Stream.of("members", "lookup eu/rome", "watch", "chaos corrupt --all", "check --wait 30s")
        .forEach(command -> say("  bin/diadem %s", command));
    Thread.currentThread().join();
  }

  private String awaitLegal(LocalCluster cluster) throws InterruptedException {
    long start = System.nanoTime();
    if (!isLegal(ofSeconds(30L + 2L * size))) {
      throw cluster.failure("the peers did not reach a legal state");
    }
    return since(start);
  }

  private static String since(long start) {
    return seconds(System.nanoTime() - start);
  }

  private static String seconds(long nanos) {
    return String.format(Locale.ROOT, "%.1f s", (double) nanos / 1e9);
  }

  private void draw() {
    say("%n%s%n", Drawing.text(api().get("/v1/topology")));
  }

  private Api api() {
    return peers.get(0).api();
  }

  @SuppressWarnings("AnnotateFormatMethod") // The annotation would be a dependency of its own.
  private void say(String format, Object... values) {
    spec.commandLine().getOut().println(String.format(format, values));
  }
}
