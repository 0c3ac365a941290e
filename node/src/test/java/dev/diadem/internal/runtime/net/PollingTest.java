package dev.diadem.internal.runtime.net;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.Test;

class PollingTest {
  private static final long MICROSECOND = 1000;

  private long now = Long.MAX_VALUE - 1000 * MICROSECOND;
  private long yieldTakes = 10 * MICROSECOND;
  private final Polling polling = new Polling(() -> now, () -> now += yieldTakes);

  /** Goes through some gaps between pieces of work, and returns the microseconds spent polling. */
  private long polledIn(int times, long... gapsInMicros) {
    long polled = 0;
    for (int i = 0; i < times; i++) {
      for (long gap : gapsInMicros) {
        long began = now;
        boolean again = true;
        while (again && now - began < gap * MICROSECOND) {
          again = polling.pause();
        }
        polled += now - began;
        now = began + Math.max(now - began, gap * MICROSECOND);
        polling.onWork();
      }
    }
    return polled / MICROSECOND;
  }

  @Test
  void itPollsThroughShortGapsOnceThereHaveBeenSome() {
    assertThat(polledIn(10, 100)).isZero();
    polledIn(10, 100);
    assertThat(polledIn(10, 100)).isEqualTo(1000);
  }

  @Test
  void itDoesNotPollForHeartbeatsOrForCallsThatAreFarApart() {
    assertThat(polledIn(1000, 50, 50, 50, 1_000_000)).isZero();
    assertThat(polledIn(1000, 50, 1000, 1000, 1000)).isZero();
  }

  @Test
  void itSleepsSoonWhenTheCallsStop() {
    polledIn(100, 100);
    assertThat(polledIn(100, 1_000_000)).isBetween(200L, 220L);
  }

  @Test
  void aBatchEndsIt() {
    polledIn(100, 100);
    polling.onBatch();
    assertThat(polledIn(10, 100)).isZero();
  }

  @Test
  void onABusyHostItLosesLittleTimeToOthers() {
    polledIn(100, 100);
    yieldTakes = 3000 * MICROSECOND;
    assertThat(polledIn(10_000, 100)).isBetween(3000L, 10_000 * 100L / 15);
  }
}
