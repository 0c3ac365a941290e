package dev.diadem;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.Comparator;
import java.util.SplittableRandom;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;

class GrayOrderTest {
  @Test
  void threeBitsAreInThePapersOrder() {
    assertThat(LongStream.range(0, 8).boxed().sorted(Comparator.comparing(GrayOrder::key)))
        .containsExactly(0b000L, 0b001L, 0b011L, 0b010L, 0b110L, 0b111L, 0b101L, 0b100L);
  }

  @Test
  void theKeyOfEachCodeWordIsItsPosition() {
    new SplittableRandom(1)
        .longs(1000)
        .forEach(
            position ->
                assertThat(GrayOrder.key(position ^ (position >>> 1)))
                    .isEqualTo("%016x", position));
  }
}
