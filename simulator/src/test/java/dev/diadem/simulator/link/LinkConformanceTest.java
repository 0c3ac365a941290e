package dev.diadem.simulator.link;

import static dev.diadem.simulator.link.LinkPair.numbers;
import static java.time.Duration.ofMillis;
import static java.time.Duration.ofMinutes;
import static java.time.Duration.ofSeconds;
import static org.assertj.core.api.Assertions.assertThat;

import dev.diadem.LinkType;
import dev.diadem.internal.kernel.Tuning;
import dev.diadem.internal.link.Outcome;
import dev.diadem.simulator.Faults;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.provider.CsvSource;

/** What every link promises, each on the worst channel that its own assumptions allow. */
@ParameterizedClass
@CsvSource({"WINDOW, 4", "SDL, 1", "SDL, 4", "S2ARQ, 1", "S2ARQ, 4"})
class LinkConformanceTest {
  private final Tuning tuning;
  private final Faults channel;

  LinkConformanceTest(LinkType kind, int capacity) {
    tuning =
        Tuning.DEFAULTS
            .with(draft -> draft.link = kind)
            .with(draft -> draft.linkCapacity = capacity);
    channel =
        Faults.NONE
            .withLoss(0.25)
            .withStragglers(0.1)
            .withDuplication(kind == LinkType.SDL ? 0 : 0.2)
            .withCapacity(kind == LinkType.WINDOW ? 0 : capacity);
  }

  private Stream<LinkPair> pairs(int count) {
    return LongStream.rangeClosed(1, count).mapToObj(seed -> new LinkPair(seed, tuning, channel));
  }

  @Test
  void deliversEachMessageOnceAndInOrderInBothDirections() {
    pairs(10)
        .forEach(
            link -> {
              link.send(0, 40, 3000);
              numbers(0, 10).forEach(number -> link.b.offer(link.a, number, 100));
              link.awaitReceipt(39);
              link.world.runUntil(() -> link.b.outcomes.size() == 10, ofMinutes(10));

              assertThat(link.b.delivered).isEqualTo(numbers(0, 40));
              assertThat(link.a.delivered).isEqualTo(numbers(0, 10));
              assertThat(link.a.outcomes.values()).hasSize(40).containsOnly(Outcome.ACKNOWLEDGED);
            });
  }

  @Test
  void acknowledgesOnlyWhatWasDelivered() {
    pairs(10)
        .forEach(
            link -> {
              link.world
                  .scheduler()
                  .afterEachStep(
                      () ->
                          assertThat(link.a.outcomes.size())
                              .isLessThanOrEqualTo(link.b.delivered.size()));
              link.sendOneByOne(0, 20);
            });
  }

  @Test
  void splitsAndRejoinsAMebibyte() {
    var link = new LinkPair(1, tuning, channel.withLoss(0.01).withStragglers(0));
    assertThat(link.a.offer(link.b, 0, 1 << 20)).isTrue();
    link.awaitReceipt(0);

    assertThat(link.b.delivered).containsExactly(0L);
  }

  @Tag("slow")
  @Test
  void fromAnyStateOfBothEndsOnlyABoundedPrefixGoesWrong() {
    pairs(tuning.link() == LinkType.WINDOW ? 3000 : 200)
        .forEach(
            link -> {
              link.send(0, 5, 2000);
              link.world.runFor(ofMillis(link.world.random().nextInt(300)));
              link.a.corrupt(link.b, link.world.random(), 4);
              link.b.corrupt(link.a, link.world.random(), 4);
              // Scrambling may lose a receipt, so the prefix is waited out and not awaited.
              for (long number = 5; number < 9; number++) {
                link.sendOnceRecounted(number);
                link.world.runUntil(() -> link.a.idleToward(link.b), ofMinutes(10));
              }
              link.b.forgetDeliveriesAndOldIncarnationsOf(link.a);

              link.sendOneByOne(100, 110);

              assertThat(link.b.delivered)
                  .as("seed %d", link.world.seed())
                  .isEqualTo(numbers(100, 110));
              assertThat(numbers(100, 110).stream().map(link.a.outcomes::get))
                  .containsOnly(Outcome.ACKNOWLEDGED);
            });
  }

  @Test
  void losesNothingWhenAnIdleSenderStartsAfresh() {
    pairs(30)
        .forEach(
            link -> {
              long first = 1 + link.world.seed() % 3;
              link.sendOneByOne(0, first);
              link.world.runFor(ofSeconds(1));
              link.a.forget(link.b);

              link.sendOneByOne(first, 6);

              assertThat(link.b.delivered).isEqualTo(numbers(0, 6));
            });
  }

  @Test
  void aFullQueuePushesBackAndADroppedLinkSettlesEverything() {
    var link = new LinkPair(1, tuning, channel.withLoss(1));
    long taken =
        LongStream.range(0, 100).takeWhile(number -> link.a.offer(link.b, number, 100_000)).count();
    assertThat(taken).isBetween(40L, 42L);

    link.a.forget(link.b);

    assertThat(link.a.outcomes.values()).hasSize((int) taken).containsOnly(Outcome.UNKNOWN);
  }

  @Test
  void anIdleLinkSendsNothing() {
    var link = new LinkPair(1, tuning, channel);
    link.sendOneByOne(0, 3);
    link.world.runFor(ofSeconds(1));
    long sent = link.world.network().datagrams();

    link.world.runFor(ofMinutes(10));

    assertThat(link.world.network().datagrams()).isEqualTo(sent);
  }
}
