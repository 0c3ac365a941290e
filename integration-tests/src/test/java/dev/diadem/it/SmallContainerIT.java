package dev.diadem.it;

import static java.time.Duration.ofMinutes;
import static java.time.Duration.ofSeconds;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.diadem.DiademException;
import dev.diadem.Event;
import dev.diadem.Payload;
import dev.diadem.Peer;
import java.io.IOException;
import java.net.http.HttpResponse;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BiPredicate;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** The image in 128 MiB, under far more traffic than it can hold. */
@Tag("long")
class SmallContainerIT {
  private static final int MEBIBYTE = 1 << 20;
  private static final Duration LEAST_TIME = ofMinutes(1);
  private static final Duration MOST_TIME = ofMinutes(4);

  /** Ten times the container's memory, of payloads that were really sent to it. */
  private static final long LEAST_BYTES = 1280L * MEBIBYTE;

  private static final Duration PAUSE = Duration.ofMillis(20);

  private final Map<String, Set<Long>> confirmed =
      Map.of("stalled", ConcurrentHashMap.newKeySet(), "read", ConcurrentHashMap.newKeySet());
  private final AtomicLong numbers = new AtomicLong();
  private final AtomicLong offered = new AtomicLong();
  private final AtomicLong refused = new AtomicLong();

  private static String docker(String arguments) {
    return Tools.run(List.of(("docker " + arguments).split(" ", -1))).strip();
  }

  /** Repeats one kind of call, which says whether it was confirmed. */
  private CompletableFuture<Void> flood(String topic, int size, BiPredicate<String, byte[]> call) {
    long began = System.nanoTime();
    Runnable loop =
        () -> {
          for (long spent = 0;
              spent < (offered.get() < LEAST_BYTES ? MOST_TIME : LEAST_TIME).toNanos();
              spent = System.nanoTime() - began) {
            long number = numbers.incrementAndGet();
            if (call.test(topic, EventReader.message(number, size))) {
              confirmed.get(topic).add(number);
            } else {
              refused.incrementAndGet();
            }
            offered.addAndGet(size);
            LockSupport.parkNanos(PAUSE.toNanos());
          }
        };
    return CompletableFuture.runAsync(loop, task -> new Thread(task).start());
  }

  private static boolean sent(Peer from, String topic, byte[] message) {
    try {
      return from.sendToPeer("small", topic, Payload.of(message)).join() != null;
    } catch (CompletionException e) {
      assertThat(((DiademException) e.getCause()).reason())
          .isIn(DiademException.Reason.BUSY, DiademException.Reason.OUTCOME_UNKNOWN);
      return false;
    }
  }

  private static boolean broadcast(Peer from, String topic, byte[] message) {
    return from.broadcast("small", topic, Payload.of(message)).join().complete();
  }

  private static boolean posted(Daemon at, String topic, byte[] message) {
    HttpResponse<String> answer = at.post("/v1/broadcast?topic=" + topic, message);
    assertThat(answer.statusCode()).as(answer.body()).isIn(200, 429);
    return answer.body().contains("\"complete\":true");
  }

  @Test
  void itStaysAMemberLosesNoConfirmedMessageAndWorksAfterwards() throws IOException {
    Tools.requireDocker();
    String image = Tools.buildImage();
    var small = new Daemon("small", Daemons.freePort(), null, null);
    String id =
        docker(
            "run --detach --network host --memory 128m --memory-swap 128m %s node --cluster c --name small --bind %s --http 127.0.0.1:%d"
                .formatted(image, small.address(), small.port() + 1));
    try (Peer a = Peer.builder("c").name("a").bind("127.0.0.1:0").seed(small.address()).start();
        Peer z = Peer.builder("c").name("z").bind("127.0.0.1:0").seed(small.address()).start()) {
      await().atMost(ofSeconds(60)).until(() -> a.members().size() + z.members().size() == 6);
      assertThat(small.metric("diadem_memory_budget_bytes")).isLessThan(13.0 * MEBIBYTE);
      List<Event> failures = new CopyOnWriteArrayList<>();
      for (Peer peer : List.of(a, z)) {
        var unused =
            peer.subscribe(
                event -> {
                  if (event instanceof Event.Failed) {
                    failures.add(event);
                  }
                });
      }
      floodAndCheck(small, a, z);
      docker("exec " + id + " cat /proc/1/status")
          .lines()
          .filter(line -> line.matches("(VmHWM|Rss|Threads).*"))
          .forEach(System.out::println);
      assertThat(failures).isEmpty();
      assertThat(a.check().join().violations()).isEmpty();
    } finally {
      System.out.println(
          docker("inspect --format {{.State.Status}},OOMKilled={{.State.OOMKilled}} " + id));
      System.out.println(Diadem.run(new ProcessBuilder("docker", "logs", id)));
      docker("rm --force " + id);
    }
  }

  private void floodAndCheck(Daemon small, Peer a, Peer z) throws IOException {
    try (var stalled = new EventReader(small, "stalled");
        var healthy = new EventReader(small, "read").resume()) {
      var floods = new ArrayList<CompletableFuture<Void>>();
      for (String topic : confirmed.keySet()) {
        for (int size : List.of(100, 64 << 10, MEBIBYTE)) {
          floods.add(flood(topic, size, (name, message) -> sent(a, name, message)));
          floods.add(flood(topic, size, (name, message) -> broadcast(z, name, message)));
          floods.add(flood(topic, size, (name, message) -> posted(small, name, message)));
        }
      }
      CompletableFuture.allOf(floods.toArray(CompletableFuture<?>[]::new)).join();
      System.out.printf(
          "Offered %d MiB in %d calls, of which %d were refused%n",
          offered.get() / MEBIBYTE, numbers.get(), refused.get());
      assertThat(offered).hasValueGreaterThanOrEqualTo(LEAST_BYTES);
      assertThat(refused).hasPositiveValue();
      assertThat(confirmed.values()).noneMatch(Set::isEmpty);

      stalled.resume();
      await().until(() -> stalled.numbers.containsAll(confirmed.get("stalled")));
      await().until(() -> healthy.numbers.containsAll(confirmed.get("read")));
      assertThat(stalled.missed).hasPositiveValue();
      assertThat(sent(a, "stalled", new byte[MEBIBYTE])).isTrue();
      assertThat(posted(small, "read", new byte[MEBIBYTE])).isTrue();
    }
  }
}
