package dev.diadem.simulator.link;

import static dev.diadem.simulator.link.LinkPair.numbers;
import static java.time.Duration.ofMillis;
import static java.time.Duration.ofSeconds;
import static org.assertj.core.api.Assertions.assertThat;

import dev.diadem.internal.kernel.Count;
import dev.diadem.internal.kernel.Tuning;
import dev.diadem.internal.link.Outcome;
import dev.diadem.simulator.Faults;
import java.util.List;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.junit.jupiter.api.Test;

/** What the window link promises beyond the conformance suite. */
class WindowLinkTest {
  private static final Faults HOSTILE =
      Faults.NONE.withLoss(0.3).withDuplication(0.2).withStragglers(0.1);

  private static LinkPair pair(long seed, Faults faults) {
    return new LinkPair(seed, Tuning.DEFAULTS, faults);
  }

  @Property(tries = 20, seed = "1")
  void lossAloneNeverEndsARun(@ForAll long seed) {
    LinkPair link = pair(seed, HOSTILE);
    link.send(0, 50, 5000);
    link.world.runFor(ofMillis(100));
    link.world.isolate(List.of(link.a));
    link.world.runFor(ofSeconds(100));
    link.world.network().heal();
    link.awaitReceipt(49);

    assertThat(link.b.delivered).isEqualTo(numbers(0, 50));
    assertThat(link.a.total(Count.LINK_RESETS)).isZero();
  }

  @Property(tries = 100, seed = "1")
  void whenEitherEndRestartsInMidTransferNothingIsConfirmedFalselyOrDeliveredTwice(
      @ForAll long seed, @ForAll boolean receiver) {
    LinkPair link = pair(seed, HOSTILE);
    link.send(0, 100, 3000);
    link.world.runFor(ofMillis(link.world.random().nextInt(400)));
    (receiver ? link.b : link.a).forget(receiver ? link.a : link.b);
    link.send(100, 120, 3000);
    link.awaitReceipt(119);
    link.sendOneByOne(120, 122);

    assertThat(link.a.outcomes).hasSize(122).containsEntry(121L, Outcome.ACKNOWLEDGED);
    assertThat(link.b.delivered).isSorted().doesNotHaveDuplicates();
    link.a.outcomes.forEach(
        (number, outcome) ->
            assertThat(outcome == Outcome.UNKNOWN || link.b.delivered.contains(number)).isTrue());
  }

  @Test
  void deliveryResumesWithinAFewRoundTripsOfARestart() {
    LinkPair link = pair(1, Faults.NONE);
    link.sendOneByOne(0, 1);
    link.b.forget(link.a);
    link.sendOneByOne(1, 2);
    link.send(2, 3, 100);

    link.world.runFor(Faults.NONE.delay().multipliedBy(4));

    assertThat(link.a.outcomes)
        .containsEntry(1L, Outcome.UNKNOWN)
        .containsEntry(2L, Outcome.ACKNOWLEDGED);
  }

  @Test
  void smallMessagesShareDatagrams() {
    LinkPair link = pair(1, Faults.NONE);
    link.send(0, 1000, 20);
    link.awaitReceipt(999);

    assertThat(link.a.total(Count.DATAGRAMS_SENT)).isLessThan(40);
  }

  @Test
  void aNarrowChannelIsNotFlooded() {
    LinkPair link = pair(1, Faults.NONE.withCapacity(12));
    link.send(0, 2000, 2000);
    link.awaitReceipt(1999);

    assertThat(link.a.total(Count.RETRANSMISSIONS))
        .isLessThan(link.a.total(Count.PACKETS_SENT) / 4);
  }

  @Test
  void reorderingAloneCausesFewRepeats() {
    LinkPair link = pair(1, Faults.NONE);
    link.send(0, 2000, 2000);
    link.awaitReceipt(1999);

    assertThat(link.a.total(Count.RETRANSMISSIONS))
        .isLessThan(link.a.total(Count.PACKETS_SENT) / 20);
  }

  @Test
  void aLinkThatWasPreparedLongBeforeItsUseLosesNothing() {
    LinkPair link = pair(1, Faults.NONE);
    link.a.prepare(link.b);
    link.world.runFor(ofSeconds(20));
    link.sendOneByOne(0, 1);

    assertThat(link.b.delivered).containsExactly(0L);
  }

  @Test
  void aLinkThatIsUsedAsItsEndsExpireLosesNothing() {
    for (int millis = 119_000; millis < 123_000; millis += 100) {
      LinkPair link = pair(1, Faults.NONE.withDelay(ofMillis(400)));
      link.sendOneByOne(0, 1);
      link.world.runFor(ofMillis(millis));
      link.sendOneByOne(1, 2);

      assertThat(link.b.delivered).as("after %d ms", millis).containsExactly(0L, 1L);
    }
  }
}
