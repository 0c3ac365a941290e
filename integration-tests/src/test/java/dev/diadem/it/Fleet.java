package dev.diadem.it;

import static java.time.Duration.ofMillis;
import static java.time.Duration.ofSeconds;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.github.dockerjava.api.DockerClient;
import com.github.dockerjava.api.model.Capability;
import com.github.dockerjava.api.model.ExposedPort;
import com.github.dockerjava.api.model.PortBinding;
import com.github.dockerjava.api.model.Ports;
import dev.diadem.internal.security.ClusterKey;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.Stream;
import org.testcontainers.DockerClientFactory;
import org.testcontainers.containers.GenericContainer;
import org.testcontainers.containers.Network;
import org.testcontainers.containers.startupcheck.OneShotStartupCheckStrategy;
import org.testcontainers.containers.wait.strategy.Wait;
import org.testcontainers.images.builder.ImageFromDockerfile;
import org.testcontainers.images.builder.Transferable;
import org.testcontainers.lifecycle.Startables;

/**
 * Containers of the real image on a network of their own, encrypted, and the faults they can be
 * given.
 */
final class Fleet implements AutoCloseable {
  static final int SIZE = 9;
  static final Path LOGS = Path.of("target/logs/chaos");

  private final String image = Tools.buildImage();
  private final String nftImage =
      Optional.ofNullable(System.getenv("NFT_IMAGE")).orElseGet(Fleet::buildNftImage);
  private final DockerClient docker = DockerClientFactory.instance().client();
  private final Network network = Network.newNetwork();
  private final String key = ClusterKey.generate().encoded();
  private final String token = ClusterKey.generate().encoded();
  private final NavigableMap<String, GenericContainer<?>> peers = new TreeMap<>();
  private final Set<String> filtered = new HashSet<>();
  private GenericContainer<?> service;
  private int names;

  private static String buildNftImage() {
    return new ImageFromDockerfile()
        .withDockerfileFromBuilder(
            file -> file.from("alpine:3").run("apk add --no-cache nftables").build())
        .get();
  }

  private GenericContainer<?> container(String command, int httpPort) {
    GenericContainer<?> container = new GenericContainer<>(image);
    return container
        .withNetwork(network)
        .withCommand(command)
        .withEnv(
            Map.of(
                "DIADEM_CLUSTER",
                "chaos",
                "DIADEM_KEY_FILE",
                "/secrets/key",
                "DIADEM_TOKEN_FILE",
                "/secrets/token",
                "DIADEM_BOOTSTRAP",
                "bootstrap",
                "DIADEM_ENABLE_CHAOS",
                "true"))
        .withCopyToContainer(Transferable.of(key), "/secrets/key")
        .withCopyToContainer(Transferable.of(token), "/secrets/token")
        .withExposedPorts(httpPort)
        .withCreateContainerCmdModifier(
            create ->
                create
                    .getHostConfig()
                    .withPortBindings(
                        new PortBinding(
                            Ports.Binding.bindIp("127.0.0.1"), ExposedPort.tcp(httpPort))))
        .waitingFor(Wait.forLogMessage(".*started: .*", 1));
  }

  /** Starts whatever is missing: the service, and peers with new names. */
  void replenish() {
    if (service == null) {
      startService();
    }
    start(
        Stream.generate(() -> "p" + Integer.toHexString(++names * 0x9e3779b9))
            .limit(Math.max(0, SIZE - peers.size()))
            .toList());
  }

  void startService() {
    service = container("bootstrap", 7473).withNetworkAliases("bootstrap");
    service.start();
  }

  void start(List<String> newNames) {
    newNames.forEach(name -> peers.put(name, container("node --name " + name, 7471)));
    Startables.deepStart(newNames.stream().map(peers::get)).join();
  }

  List<String> names() {
    return List.copyOf(peers.keySet());
  }

  Web api(String name) {
    return new Web(peers.get(name).getMappedPort(7471), token);
  }

  String ip(String name) {
    return peers
        .get(name)
        .getContainerInfo()
        .getNetworkSettings()
        .getNetworks()
        .values()
        .iterator()
        .next()
        .getIpAddress();
  }

  String log(String name) {
    return peers.get(name).getLogs();
  }

  /** Keeps the log, and removes the container with SIGKILL if it still runs. */
  private void discard(String name, GenericContainer<?> container) {
    try {
      Files.writeString(
          Files.createDirectories(LOGS)
              .resolve(name + "-" + container.getContainerId().substring(0, 8) + ".log"),
          container.getLogs());
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    } finally {
      filtered.remove(name);
      container.stop();
    }
  }

  void kill(List<String> victims) {
    victims.forEach(name -> docker.killContainerCmd(peers.get(name).getContainerId()).exec());
    victims.forEach(name -> discard(name, peers.remove(name)));
  }

  void killService() {
    discard("bootstrap", service);
    service = null;
  }

  /** "docker stop" for all at once. Returns their exit codes. */
  List<Long> stop(List<String> leavers) {
    Tools.run(
        Stream.concat(
                Stream.of("docker", "stop"),
                leavers.stream().map(name -> peers.get(name).getContainerId()))
            .toList());
    List<Long> codes =
        leavers.stream()
            .map(name -> peers.get(name).getCurrentContainerInfo().getState().getExitCodeLong())
            .toList();
    leavers.forEach(name -> discard(name, peers.remove(name)));
    return codes;
  }

  void pause(String name, boolean paused) {
    String id = peers.get(name).getContainerId();
    (paused ? docker.pauseContainerCmd(id) : docker.unpauseContainerCmd(id)).exec();
  }

  /** Applies an nftables statement to the peers' UDP, in the chain "input" or "output" of each. */
  void filter(List<String> targets, String chain, String statement) {
    filtered.addAll(targets);
    nft(
        targets,
        "add table ip chaos; add chain ip chaos %1$s { type filter hook %1$s priority 0; }; add rule ip chaos %1$s udp dport 7470 %2$s"
            .formatted(chain, statement));
  }

  void heal() {
    nft(List.copyOf(filtered), "delete table ip chaos");
    filtered.clear();
  }

  /** The image has no nft and no privilege, so a second container borrows its network. */
  private void nft(List<String> targets, String script) {
    targets.parallelStream()
        .forEach(
            name -> {
              try (GenericContainer<?> helper = new GenericContainer<>(nftImage)) {
                helper
                    .withNetworkMode("container:" + peers.get(name).getContainerId())
                    .withCreateContainerCmdModifier(
                        create -> create.getHostConfig().withCapAdd(Capability.NET_ADMIN))
                    .withCommand("nft", script)
                    .withStartupCheckStrategy(new OneShotStartupCheckStrategy())
                    .start();
              }
            });
  }

  /** Demands exact SKIP+, equal member lists and one leader among these peers. */
  void awaitLegal(List<String> group) {
    List<String> addresses = group.stream().map(name -> ip(name) + ":7470").toList();
    await()
        .atMost(ofSeconds(60))
        .pollInterval(ofMillis(250))
        .untilAsserted(
            () -> {
              for (String name : group) {
                assertThat(
                        api(name).get("/v1/neighbors").path("neighbors").findValuesAsString("name"))
                    .as("neighbours of %s", name)
                    .isEqualTo(SkipPlusByDefinition.neighbors(name, group));
                assertThat(api(name).get("/v1/members").findValuesAsString("address"))
                    .as("members of %s", name)
                    .isEqualTo(addresses);
              }
              assertThat(
                      group.stream()
                          .map(name -> api(name).get("/v1/leader").at("/leader/name").asString(""))
                          .distinct())
                  .singleElement()
                  .isIn(group);
              assertThat(api(group.get(0)).get("/v1/check").path("violations")).isEmpty();
            });
  }

  @Override
  public void close() {
    Map.copyOf(peers).forEach(this::discard);
    if (service != null) {
      killService();
    }
    network.close();
  }
}
