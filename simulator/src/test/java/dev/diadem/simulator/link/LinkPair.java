package dev.diadem.simulator.link;

import static java.time.Duration.ofMinutes;
import static java.time.Duration.ofSeconds;
import static org.assertj.core.api.Assertions.assertThat;

import dev.diadem.internal.kernel.Tuning;
import dev.diadem.simulator.Faults;
import dev.diadem.simulator.Simulation;
import java.util.List;
import java.util.stream.LongStream;

/** Two link ends and the network between them. */
final class LinkPair {
  final Simulation world;
  final LinkEnd a;
  final LinkEnd b;

  LinkPair(long seed, Tuning tuning, Faults faults) {
    world = Simulation.seeded(seed).faults(faults);
    a = new LinkEnd(world, "a", world.freshAddress(), tuning);
    b = new LinkEnd(world, "b", world.freshAddress(), tuning);
  }

  static List<Long> numbers(long from, long to) {
    return LongStream.range(from, to).boxed().toList();
  }

  /** Sends these numbers from a to b, at once, in messages of random sizes up to a limit. */
  void send(long from, long to, int largest) {
    numbers(from, to)
        .forEach(
            number -> assertThat(a.offer(b, number, world.random().nextInt(largest + 1))).isTrue());
  }

  /** A corrupt count of the queue refuses messages until it is recounted, which is every second. */
  void sendOnceRecounted(long number) {
    int size = world.random().nextInt(101);
    if (!a.offer(b, number, size)) {
      world.runFor(ofSeconds(2));
      assertThat(a.offer(b, number, size)).as("seed %d", world.seed()).isTrue();
    }
  }

  void awaitReceipt(long number) {
    assertThat(world.runUntil(() -> a.outcomes.containsKey(number), ofMinutes(30)))
        .as("receipt of %d, seed %d", number, world.seed())
        .isPresent();
  }

  /** Sends each number only when the one before it has been settled. */
  void sendOneByOne(long from, long to) {
    for (long number = from; number < to; number++) {
      send(number, number + 1, 100);
      awaitReceipt(number);
    }
  }
}
