package dev.diadem.it;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.time.Duration.ofMillis;
import static java.time.Duration.ofSeconds;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.DatagramSocket;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.concurrent.CompletionException;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Stream;
import org.junit.jupiter.api.extension.AfterEachCallback;
import org.junit.jupiter.api.extension.BeforeEachCallback;
import org.junit.jupiter.api.extension.ExtensionContext;

/** The real processes of one test, on loopback. Their logs stay in {@code target/logs}. */
public final class Daemons implements BeforeEachCallback, AfterEachCallback {
  /**
   * Below the range from which the kernel picks ports, so that no other socket takes one first.
   * Each forked JVM has its own part.
   */
  private static final AtomicInteger NEXT_PORT =
      new AtomicInteger(17_000 + 4000 * Integer.getInteger("fork", 1));

  private String cluster = "test-" + UUID.randomUUID();
  private final List<Daemon> all = new ArrayList<>();
  private final List<Daemon> peers = new ArrayList<>();
  private final Map<String, String> environment = new HashMap<>();
  private Path logs;
  private Path home = Diadem.HOME;
  private String topology = "skip-plus";

  public static int freePort() {
    while (true) {
      int port = NEXT_PORT.getAndAdd(2);
      try (var udp = new DatagramSocket(port, InetAddress.getLoopbackAddress());
          var tcp = new ServerSocket(port + 1, 1, InetAddress.getLoopbackAddress())) {
        return Math.min(udp.getLocalPort(), tcp.getLocalPort());
      } catch (IOException inUse) {
        assertThat(port).isLessThan(30_000);
      }
    }
  }

  @Override
  public void beforeEach(ExtensionContext context) throws IOException {
    logs =
        Files.createDirectories(Path.of("target/logs", context.getRequiredTestMethod().getName()));
  }

  /** Gives the processes that start from now on another cluster name. */
  public Daemons inCluster(String name) {
    cluster = name;
    return this;
  }

  /** Starts processes from the distribution in this folder from now on. */
  public Daemons from(Path distribution) {
    home = distribution;
    return this;
  }

  /** For the peers that start from now on. */
  public Daemons onTopology(String name) {
    topology = name;
    environment.put("DIADEM_TOPOLOGY", name);
    return this;
  }

  public String cluster() {
    return cluster;
  }

  /** For the processes that start from now on. */
  public Map<String, String> environment() {
    return environment;
  }

  public Daemon start(String command, String name, int port, List<String> flags) {
    var args = new ArrayList<>(List.of(command, "--cluster", cluster, "--exit-with-parent"));
    args.addAll(List.of("--bind", "127.0.0.1:" + port, "--http", "127.0.0.1:" + (port + 1)));
    args.addAll(flags);
    Path log = logs.resolve(port + "-" + all.size() + ".log");
    ProcessBuilder builder =
        Diadem.command(home, args).redirectErrorStream(true).redirectOutput(log.toFile());
    builder.environment().putAll(environment);
    try {
      all.add(new Daemon(name, port, builder.start(), log));
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    return all.get(all.size() - 1);
  }

  public Daemon peer(String name, int port, String... flags) {
    peers.add(
        start(
            "node",
            name,
            port,
            Stream.concat(Stream.of("--name", name), Stream.of(flags)).toList()));
    return peers.get(peers.size() - 1);
  }

  /**
   * Starts peers p00, p01 and so on, all with the first as their seed, and waits until they are
   * legal.
   */
  public List<Daemon> legalCluster(int size, String... flags) {
    int seed = freePort();
    for (int i = 0; i < size; i++) {
      String[] withSeed =
          Stream.concat(Stream.of("--seed", "127.0.0.1:" + seed), Stream.of(flags))
              .toArray(String[]::new);
      peer("p%02d".formatted(i), i == 0 ? seed : freePort(), withSeed);
    }
    awaitLegal(ofSeconds(90));
    return running();
  }

  /** The peers that still run, in name order. */
  public List<Daemon> running() {
    Comparator<Daemon> byBytes =
        Comparator.comparing(peer -> peer.name().getBytes(UTF_8), Arrays::compareUnsigned);
    return peers.stream().filter(peer -> peer.process().isAlive()).sorted(byBytes).toList();
  }

  /**
   * Demands the exact member list from each process, and exact SKIP+ or at least its adjacent
   * peers, and then the product's own check.
   */
  public void awaitLegal(Duration limit) {
    List<Daemon> expected = running();
    List<String> names = expected.stream().map(Daemon::name).toList();
    await()
        .atMost(limit)
        .pollInterval(ofMillis(200))
        .ignoreExceptionsInstanceOf(CompletionException.class)
        .untilAsserted(
            () -> {
              for (Daemon peer : expected) {
                var neighbors =
                    assertThat(
                            peer.get("/v1/neighbors").path("neighbors").findValuesAsString("name"))
                        .as("neighbours of %s", peer.name());
                if (topology.equals("skip-plus")) {
                  neighbors.isEqualTo(SkipPlusByDefinition.neighbors(peer.name(), names));
                } else {
                  neighbors.containsAll(
                      names.stream()
                          .filter(
                              name -> Math.abs(names.indexOf(name) - expected.indexOf(peer)) == 1)
                          .toList());
                }
                assertThat(peer.get("/v1/members").path("members").findValuesAsString("address"))
                    .as("members of %s", peer.name())
                    .isEqualTo(expected.stream().map(Daemon::address).toList());
              }
              assertThat(expected.get(0).get("/v1/check").path("violations")).isEmpty();
            });
  }

  @Override
  public void afterEach(ExtensionContext context) {
    all.forEach(Daemon::kill);
    all.forEach(daemon -> assertThat(daemon.logText()).doesNotContain("A bug was hit", "LEAK"));
  }
}
