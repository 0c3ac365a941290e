package dev.diadem.it;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.time.Duration.ofSeconds;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import java.io.IOException;
import java.net.InetAddress;
import java.net.Socket;
import java.net.http.HttpResponse;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Daemons with small heaps and stalled clients. */
@Tag("slow")
class MemoryIT {
  private static final int MEBIBYTE = 1 << 20;

  @RegisterExtension final Daemons daemons = new Daemons();

  /** Returns the numbers of those that were complete. */
  private static Set<Long> broadcast(Daemon from, String topic, int count, int size) {
    var complete = new HashSet<Long>();
    for (long number = 0; number < count; number++) {
      HttpResponse<String> answer =
          from.post("/v1/broadcast?topic=" + topic, EventReader.message(number, size));
      assertThat(answer.statusCode()).as(answer.body()).isIn(200, 429);
      if (answer.body().contains("\"complete\":true")) {
        complete.add(number);
      }
    }
    return complete;
  }

  private static void awaitNothingHeld(Daemon daemon) {
    await().atMost(ofSeconds(30)).until(() -> daemon.metric("diadem_memory_held_bytes") < 4096);
  }

  @ParameterizedTest
  @ValueSource(strings = {"-Xmx64m", "-Xmx32m", "-Xmx64m -XX:+UseG1GC"})
  void aSmallHeapRefusesWhatItCannotHoldAndEverythingElseGoesOn(String heap) throws IOException {
    daemons.environment().put("DIADEM_JAVA_OPTS", heap);
    List<Daemon> peers = daemons.legalCluster(2);
    Daemon a = peers.get(0);
    Daemon b = peers.get(1);
    try (var stalled = new EventReader(b, "stalled");
        var atA = new EventReader(a, "other").resume();
        var atB = new EventReader(b, "other").resume()) {
      Set<Long> queued = broadcast(a, "stalled", 72, MEBIBYTE);

      assertThat(queued).hasSizeBetween(1, 8);
      // It may have room for one more, which it then never confirms.
      String send = "/v1/send?peer=p01&topic=stalled&timeout=2s";
      if (a.post(send, EventReader.message(72, MEBIBYTE)).statusCode() == 504) {
        queued.add(72L);
      }
      assertThat(a.post(send, new byte[MEBIBYTE]).statusCode()).isEqualTo(429);
      for (Daemon from : peers) {
        String to = from.equals(a) ? "p01" : "p00";
        HttpResponse<String> sent =
            from.post("/v1/send?topic=other&peer=" + to, EventReader.message(7, MEBIBYTE));
        assertThat(sent.statusCode()).as(sent.body()).isEqualTo(200);
      }
      await().until(() -> atA.numbers.contains(7L) && atB.numbers.contains(7L));
      daemons.peer("p02", Daemons.freePort(), "--seed", b.address());
      daemons.awaitLegal(ofSeconds(30));

      stalled.resume();
      await().until(() -> stalled.numbers.equals(queued) && stalled.missed.get() > 0);
      assertThat(stalled.missed)
          .hasValue(72 - queued.stream().filter(number -> number < 72).count());
    }
    peers.forEach(MemoryIT::awaitNothingHeld);
    assertThat(a.logText()).doesNotContain("Member failed");
  }

  @Test
  void aStalledReaderBesideAHealthyOneIsToldWhatItMissed(@TempDir Path folder) throws IOException {
    List<Daemon> peers = daemons.legalCluster(2);
    Path shown = folder.resolve("watch");
    Process process =
        Diadem.command(List.of("watch", "--api", peers.get(1).api()))
            .redirectOutput(shown.toFile())
            .start();
    var watch = new Daemon("watch", 0, process, shown);
    try (var stalled = new EventReader(peers.get(1), "t");
        var healthy = new EventReader(peers.get(1), "t").resume()) {
      await().atMost(ofSeconds(30)).until(() -> watch.logText().contains("snapshot"));
      watch.signal("STOP");
      assertThat(broadcast(peers.get(0), "t", 500, 64 << 10)).hasSize(500);

      stalled.resume();
      await().until(() -> healthy.numbers.size() + healthy.missed.get() == 500);
      await().until(() -> stalled.numbers.size() + stalled.missed.get() == 500);
      assertThat(stalled.missed.get()).isGreaterThan(healthy.missed.get());
      watch.signal("CONT");
      await()
          .atMost(ofSeconds(30))
          .until(
              () ->
                  watch
                      .logText()
                      .lines()
                      .anyMatch(line -> line.matches(".* gap +missed=[1-9]\\d*")));
    } finally {
      watch.kill();
    }
    assertThat(peers.get(1).logText()).contains("misses messages of the topic 't'");
  }

  @ParameterizedTest
  @ValueSource(strings = {"node", "bootstrap"})
  void bodiesThatNeverEndAreRefusedPastTheirShare(String command) throws IOException {
    daemons.environment().put("DIADEM_JAVA_OPTS", "-Xmx32m");
    Daemon daemon = daemons.start(command, "a", Daemons.freePort(), List.of());
    await().atMost(ofSeconds(30)).ignoreExceptions().until(() -> daemon.get("/healthz").isObject());
    String head = "POST /v1/send?key=k HTTP/1.1\r\nHost: localhost\r\nContent-Length: %d\r\n\r\n";
    var uploads = new ArrayList<Socket>();
    String chunked =
        "POST /v1/send?key=k HTTP/1.1\r\nHost: localhost\r\nTransfer-Encoding: chunked\r\n\r\n1\r\nx\r\n";
    try {
      for (int i = 0; i < 20; i++) {
        uploads.add(new Socket(InetAddress.getLoopbackAddress(), daemon.port() + 1));
        uploads.get(i).getOutputStream().write(chunked.getBytes(UTF_8));
      }
      await().until(() -> daemon.metric("diadem_memory_held_bytes") >= 20);
      assertThat(daemon.metric("diadem_http_refused_total")).as("short chunked ones").isZero();

      for (int i = 20; i < 80; i++) {
        uploads.add(new Socket(InetAddress.getLoopbackAddress(), daemon.port() + 1));
        uploads.get(i).getOutputStream().write(head.formatted(MEBIBYTE).getBytes(UTF_8));
        uploads.get(i).getOutputStream().write(new byte[MEBIBYTE - 1]);
      }

      await().until(() -> daemon.metric("diadem_http_refused_total") > 40);
      assertThat(daemon.metric("diadem_memory_held_bytes")).isLessThan(3.0 * MEBIBYTE);
    } finally {
      for (Socket upload : uploads) {
        upload.close();
      }
    }
    awaitNothingHeld(daemon);
  }
}
