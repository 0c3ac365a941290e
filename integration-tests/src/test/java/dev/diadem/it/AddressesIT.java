package dev.diadem.it;

import static java.time.Duration.ofSeconds;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.diadem.bench.Lan;
import dev.diadem.bench.LanPeer;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Which address a daemon with a wildcard bind advertises, on hosts that are network namespaces. */
@Tag("slow")
class AddressesIT {
  private static final Duration SOON = ofSeconds(30);

  @RegisterExtension final Hosts hosts = new Hosts();

  private static String addressOf(LanPeer peer) {
    return peer.get("/v1/self").path("address").asString("");
  }

  /** Host 0 is the seed of the others, and has none itself. */
  @ParameterizedTest
  @ValueSource(ints = {0, 2})
  void aPeerFollowsItsHostToANewAddress(int host) throws IOException {
    Lan lan = hosts.make(3);
    List<LanPeer> peers =
        IntStream.range(0, 3)
            .mapToObj(
                each ->
                    new LanPeer(
                        lan,
                        each,
                        each == 0
                            ? List.of("--bind", "0.0.0.0")
                            : List.of("--bind", "0.0.0.0", "--seed", Lan.address(0))))
            .toList();
    LanPeer mover = peers.get(host);
    mover.awaitLegal(3, SOON);
    lan.run(host, "ip addr flush dev eth0; ip addr add 10.77.0.99/24 dev eth0");
    await()
        .atMost(SOON)
        .until(
            () ->
                peers
                    .get(1)
                    .get("/v1/members")
                    .findValuesAsString("address")
                    .contains("10.77.0.99:7470"));
    mover.awaitLegal(3, SOON);
    mover.listen(event -> {});
    assertThat(peers.get(1).send(mover, 10).isSuccess()).isTrue();
    assertThat(mover.log())
        .contains("Advertising 10.77.0.99:7470")
        .doesNotContain("Member failed: " + mover.name());
  }

  /** Gives host 1 a first interface that leads nowhere, as Docker's bridge does. */
  private Lan withTwoInterfaces() throws IOException {
    Lan lan = hosts.make(2);
    lan.run("ip link del v1");
    lan.run(
        1,
        "ip link add name first up type veth peer name unused; ip link set unused up; ip addr add 10.88.0.1/24 dev first");
    lan.run(
        "ip link add v1 type veth peer name eth0 index 1000 netns h1; ip link set v1 master lan up");
    lan.run(1, "ip addr add 10.77.0.2/24 dev eth0; ip link set eth0 up");
    return lan;
  }

  @ParameterizedTest
  @ValueSource(
      strings = {"--bind 0.0.0.0 --seed 10.77.0.1", "--interface eth0", "--interface 10.77.0.0/16"})
  void theRightOneOfTwoInterfacesIsAdvertised(String flags) throws IOException {
    Lan lan = withTwoInterfaces();
    var other = new LanPeer(lan, 0, List.of("--bind", Lan.address(0), "--seed", Lan.address(1)));
    var peer = new LanPeer(lan, 1, List.of(flags.split(" ", -1)));
    other.awaitLegal(2, SOON);
    assertThat(addressOf(peer)).isEqualTo("10.77.0.2:7470");
  }

  @ParameterizedTest
  @ValueSource(
      strings = {"ip route add default via 10.77.0.254", LanPeer.COMMAND + " join 10.77.0.1"})
  void aPeerWithNoSeedGivesUpItsFirstInterfaceForABetterOne(String event) throws IOException {
    Lan lan = withTwoInterfaces();
    new LanPeer(lan, 0).awaitLegal(1, SOON);
    var peer = new LanPeer(lan, 1, List.of("--bind", "0.0.0.0"));
    await().atMost(SOON).until(() -> addressOf(peer).equals("10.88.0.1:7470"));
    lan.run(1, event);
    await().atMost(SOON).until(() -> addressOf(peer).equals("10.77.0.2:7470"));
  }

  @ParameterizedTest
  @ValueSource(strings = {"--bind=0.0.0.0", "--interface=eth0"})
  void anAddressThatAppearsLateIsWaitedForAndIsNeverLoopback(String flag) throws IOException {
    Lan lan = hosts.make(2);
    var seed = new LanPeer(lan, 0);
    lan.run(1, "ip addr flush dev eth0");
    var late = new LanPeer(lan, 1, List.of(flag, "--seed", Lan.address(0)));
    await().atMost(SOON).until(() -> late.log().contains("Nothing is sent until one appears"));
    assertThat(addressOf(late)).isEqualTo("0.0.0.0:7470");
    lan.run(1, "ip addr add 10.77.0.2/24 dev eth0");
    seed.awaitLegal(2, SOON);
  }
}
