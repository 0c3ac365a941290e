package dev.diadem.it;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.time.Duration.ofSeconds;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import java.net.http.HttpResponse;
import java.util.Base64;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import tools.jackson.databind.JsonNode;

/**
 * Steady sends and lookups through one peer of p00, p01 and so on, until stopped or for five
 * minutes.
 */
final class Load {
  final List<String> acknowledged = new CopyOnWriteArrayList<>();
  final List<String> wrong = new CopyOnWriteArrayList<>();
  final Map<Integer, Integer> errors = new ConcurrentHashMap<>();
  private final ScheduledExecutorService timer = Executors.newSingleThreadScheduledExecutor();
  private final Daemon client;
  private final AtomicInteger restarting;
  private final Future<?> running;
  private int number;

  /** While the peer with the index {@code restarting} is away, the one before it owns its keys. */
  Load(Daemon client, AtomicInteger restarting) {
    this.client = client;
    this.restarting = restarting;
    this.running = timer.scheduleWithFixedDelay(this::once, 0, 20, TimeUnit.MILLISECONDS);
  }

  static List<String> payloads(List<List<JsonNode>> readers) {
    return readers.stream()
        .flatMap(List::stream)
        .filter(event -> event.has("payload"))
        .map(
            event ->
                new String(Base64.getDecoder().decode(event.path("payload").asString()), UTF_8))
        .toList();
  }

  private void once() {
    assertThat(++number).isLessThan(15_000);
    int index = number % 5;
    String key = "p0" + index + "/" + number;
    for (String route : List.of("POST /v1/send", "GET /v1/lookup")) {
      boolean away = restarting.get() == index;
      HttpResponse<String> response =
          client.send(
              route.split(" ", 2)[0],
              route.split(" ", 2)[1] + "?key=" + key,
              route.startsWith("POST") ? key : "");
      JsonNode answer = Diadem.JSON.readTree(response.body());
      String owner = answer.at("/owner/name").asString("");
      if (response.statusCode() != 200 && answer.has("error")) {
        errors.merge(response.statusCode(), 1, Integer::sum);
      } else if (!owner.equals("p0" + index)
          && !((away || restarting.get() == index) && owner.equals("p0" + (index - 1)))) {
        wrong.add(key + " went to " + owner);
      } else if (route.startsWith("POST")) {
        acknowledged.add(key);
      }
    }
  }

  void stop() {
    assertThat(running).as("the load, which must not have thrown").isNotDone();
    timer.shutdown();
    await().atMost(ofSeconds(60)).until(timer::isTerminated);
  }
}
