package dev.diadem.bench;

import static java.time.Duration.ofMillis;
import static java.time.Duration.ofMinutes;

import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.BooleanSupplier;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.awaitility.Awaitility;

/** What each daemon has reported, stamped with the time at which the benchmark read it. */
final class Sightings {
  private static final Pattern BROADCAST = Pattern.compile("cast\\d+");

  private final Pattern memberLine;
  private final Map<Integer, Set<Integer>> views = new HashMap<>();
  private final Map<Integer, Long> lastChanges = new HashMap<>();
  private final Map<String, Map<Integer, Long>> deliveries = new HashMap<>();
  private final Map<Integer, List<Long>> removals = new HashMap<>();

  Sightings(Pattern memberLine) {
    this.memberLine = memberLine;
  }

  void read(int host, String line) {
    long now = System.nanoTime();
    Matcher member = memberLine.matcher(line);
    Matcher broadcast = BROADCAST.matcher(line);
    synchronized (this) {
      if (member.find()) {
        changed(host, Integer.parseInt(member.group("host")), member.group("joined") != null, now);
      } else if (broadcast.find()) {
        deliveries
            .computeIfAbsent(broadcast.group(), topic -> new HashMap<>())
            .putIfAbsent(host, now);
      }
    }
  }

  private void changed(int host, int member, boolean joined, long now) {
    if (joined ? view(host).add(member) : view(host).remove(member)) {
      lastChanges.put(host, now);
      if (!joined) {
        removals.computeIfAbsent(member, unused -> new ArrayList<>()).add(now);
      }
    }
  }

  private Set<Integer> view(int host) {
    return views.computeIfAbsent(host, self -> new HashSet<>(Set.of(self)));
  }

  private void await(BooleanSupplier condition) {
    Awaitility.await()
        .atMost(ofMinutes(3))
        .pollInterval(ofMillis(100))
        .until(
            () -> {
              synchronized (this) {
                return condition.getAsBoolean();
              }
            });
  }

  /** Waits until the hosts of each group list exactly that group, and returns when the last did. */
  long agreement(List<Set<Integer>> groups) {
    var last = new AtomicLong();
    await(
        () -> {
          last.set(
              groups.stream()
                  .flatMap(Set::stream)
                  .mapToLong(host -> lastChanges.getOrDefault(host, 0L))
                  .max()
                  .orElseThrow());
          return groups.stream()
              .allMatch(group -> group.stream().allMatch(host -> view(host).equals(group)));
        });
    return last.get();
  }

  /** From the first delivery of a broadcast to the last. */
  long spread(String topic, int hosts) {
    await(() -> deliveries.getOrDefault(topic, Map.of()).size() == hosts);
    synchronized (this) {
      var times = deliveries.getOrDefault(topic, Map.of()).values();
      return Collections.max(times) - Collections.min(times);
    }
  }

  /** The times since {@code start} at which anybody removed this member. */
  synchronized List<Long> removalsOf(int member, long start) {
    return removals.getOrDefault(member, List.of()).stream()
        .filter(at -> at > start)
        .sorted()
        .toList();
  }
}
