package dev.diadem.it;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.time.Duration.ofSeconds;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.diadem.internal.wire.Envelope;
import java.io.IOException;
import java.net.DatagramPacket;
import java.net.DatagramSocket;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.api.io.TempDir;
import tools.jackson.databind.JsonNode;

class SecurityIT {
  @RegisterExtension final Daemons daemons = new Daemons();
  @TempDir Path folder;

  private Path keygen(String file) throws IOException {
    return Files.writeString(folder.resolve(file), Diadem.run("keygen").out());
  }

  @Tag("slow")
  @Test
  void withoutTheKeyOrTheClusterNameAPeerGetsNothingInAndBothSidesSayWhy() throws IOException {
    Path key = keygen("key");
    Path wrong = keygen("wrong");
    Daemon member = daemons.legalCluster(1, "--key-file", key.toString()).get(0);
    Daemon wrongKey =
        daemons.peer(
            "wrong-key",
            Daemons.freePort(),
            "--seed",
            member.address(),
            "--key-file",
            wrong.toString());
    await()
        .atMost(ofSeconds(60))
        .until(() -> member.logText().contains("none of this process's keys opens it"));
    Daemon noKey = daemons.peer("no-key", Daemons.freePort(), "--seed", member.address());
    Daemon otherCluster =
        daemons
            .inCluster("other")
            .start(
                "node",
                "other",
                Daemons.freePort(),
                List.of("--seed", member.address(), "--key-file", key.toString()));

    for (Daemon outsider : List.of(wrongKey, noKey, otherCluster)) {
      await()
          .atMost(ofSeconds(60))
          .until(
              () -> outsider.logText().matches("(?s).*Nobody answers.*--cluster and --key-file.*"));
      assertThat(outsider.metric("diadem_datagrams_received_total")).isZero();
    }
    assertThat(member.logText()).contains("belongs to another cluster");
    assertThat(member.logText().lines().filter(line -> line.contains("Dropped")).count())
        .isLessThan((long) member.metric("diadem_datagrams_dropped_total") / 4);

    Stream.of(noKey, otherCluster).forEach(Daemon::kill);
    Files.copy(key, wrong, StandardCopyOption.REPLACE_EXISTING);
    daemons.awaitLegal(ofSeconds(30));
  }

  @Tag("slow")
  @Test
  void aClusterUnderLoadRotatesItsKeyWithNoFailedMemberAndNoLostMessage() throws IOException {
    Path old = keygen("old");
    Path fresh = keygen("new");
    int seed = Daemons.freePort();
    for (int i = 0; i < 6; i++) {
      daemons.peer(
          "p0" + i,
          i == 0 ? seed : Daemons.freePort(),
          "--seed",
          "127.0.0.1:" + seed,
          "--key-file",
          Files.copy(old, folder.resolve("keys" + i)).toString());
    }
    daemons.awaitLegal(ofSeconds(60));
    daemons.running().get(5).kill();
    daemons.awaitLegal(ofSeconds(30));
    List<Daemon> peers = daemons.running();
    List<List<JsonNode>> readers = peers.stream().map(Daemon::watch).toList();
    var load = new Load(peers.get(0), new AtomicInteger(-1));
    String api = "--api=" + peers.get(2).api();

    String oldPrint = Diadem.run("keys", "--json", api).json().at("/peers/0/keys/0").asString();
    Diadem.run("keys", "remove", oldPrint, api).isOneLineError(1, "still encrypts");
    Diadem.run("keys", "remove", "deadbeef", api).isOneLineError(1, "nobody has the key");
    String newPrint =
        Diadem.run("keys", "install", fresh.toString(), "--json", api)
            .json()
            .path("fingerprint")
            .asString();
    Diadem.run("keys", "use", newPrint, "--json", api).json();
    Diadem.run("keys", "remove", oldPrint, "--json", api).json();
    load.stop();

    assertThat(load.errors).isEmpty();
    await()
        .untilAsserted(
            () ->
                assertThat(Load.payloads(readers))
                    .isNotEmpty()
                    .containsExactlyInAnyOrderElementsOf(load.acknowledged));
    assertThat(readers.stream().flatMap(List::stream))
        .noneMatch(event -> event.has("member") || event.path("type").asString().equals("query"));
    assertThat(folder.resolve("keys4")).hasSameTextualContentAs(fresh);
    String[] secrets = {Files.readString(old).strip(), Files.readString(fresh).strip()};
    peers.forEach(
        peer ->
            assertThat(peer.logText() + peer.send("GET", "/metrics", "").body())
                .doesNotContain(secrets));

    // The peer that was down still has the old key. It is told so, and joins once its file is
    // mended.
    Daemon late =
        daemons.peer(
            "p05",
            Daemons.freePort(),
            "--seed",
            "127.0.0.1:" + seed,
            "--key-file",
            folder.resolve("keys5").toString());
    await().atMost(ofSeconds(60)).until(() -> late.logText().contains("Nobody answers"));
    Files.copy(fresh, folder.resolve("keys5"), StandardCopyOption.REPLACE_EXISTING);
    daemons.awaitLegal(ofSeconds(30));
  }

  @Tag("slow")
  @Test
  void aSmallHeapTakesAMillionJunkDatagramsAndHostileHttpAndStaysAHealthyMember() throws Exception {
    daemons.environment().put("DIADEM_JAVA_OPTS", "-Xmx128m -XX:+ExitOnOutOfMemoryError");
    List<Daemon> peers = daemons.legalCluster(3, "--key-file", keygen("key").toString());
    Daemon target = peers.get(1);
    var stalled = new ArrayList<Socket>();
    try {
      for (int i = 0; i < 400; i++) {
        stalled.add(
            stall(
                target,
                i % 2 == 0
                    ? "GET /v1/se"
                    : "POST /v1/broadcast HTTP/1.1\r\nContent-Length: 1048576\r\n\r\n"
                        + "x".repeat(50_000)));
      }
      assertThat(target.send("POST", "/v1/broadcast", "x".repeat(3 << 20)).body())
          .contains("at most 1 MiB");
      assertThat(target.send("GET", "/v1/self?" + "x".repeat(20_000), "").statusCode())
          .isEqualTo(400);

      flood(target);

      await().atMost(ofSeconds(30)).until(() -> target.metric("diadem_http_refused_total") >= 400);
    } finally {
      for (Socket socket : stalled) {
        socket.close();
      }
    }
    daemons.awaitLegal(ofSeconds(10));
    assertThat(peers)
        .allMatch(peer -> peer.process().isAlive() && !peer.logText().contains("Member failed"));
    assertThat(target.logText().lines().count()).isLessThan(30);
  }

  private static Socket stall(Daemon target, String start) throws IOException {
    var socket = new Socket(InetAddress.getLoopbackAddress(), target.port() + 1);
    socket.getOutputStream().write(start.getBytes(UTF_8));
    return socket;
  }

  /**
   * Sends in bursts until the peer has counted a million, since its socket drops what it has no
   * time for.
   */
  private void flood(Daemon target) throws IOException {
    var random = new Random(1);
    var noise = new byte[4000];
    random.nextBytes(noise);
    byte[] header = new Envelope(daemons.cluster()).seal(new byte[0]);
    header[1] = 1;
    var address = new InetSocketAddress(InetAddress.getLoopbackAddress(), target.port());
    try (var socket = new DatagramSocket(0, InetAddress.getLoopbackAddress())) {
      for (int burst = 0; target.metric("diadem_datagrams_dropped_total") < 1_000_000; burst++) {
        assertThat(burst).isLessThan(1000);
        for (int i = 0; i < 5000; i++) {
          byte[] junk =
              Arrays.copyOfRange(
                  noise, i % 1000, i % 1000 + random.nextInt(i % 50 == 0 ? 3000 : 200));
          // A tenth look like this cluster's, so that they cost a decryption.
          System.arraycopy(header, 0, junk, 0, i % 10 == 1 ? Math.min(6, junk.length) : 0);
          socket.send(new DatagramPacket(junk, junk.length, address));
        }
      }
    }
  }
}
