package dev.diadem.internal.builtin;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.diadem.algorithm.Codec;
import java.math.BigInteger;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.random.RandomGenerator;
import org.junit.jupiter.api.Test;

class CompactCodecTest {
  private final Codec<TimelyLeader.Reports> codec = new CompactCodec<>(TimelyLeader.Reports.class);
  private final RandomGenerator random = new SplittableRandom(1);

  @Test
  void anyMessageComesBackAndNoPartOfOneIsTakenForIt() {
    for (int i = 0; i < 200; i++) {
      var message = codec.arbitrary(random, List.of("a", "zürich", "b/😀"));
      byte[] bytes = codec.encode(message);

      assertThat(codec.decode(bytes)).isEqualTo(message);
      assertThatThrownBy(() -> codec.decode(Arrays.copyOf(bytes, bytes.length - 1)))
          .isInstanceOf(IllegalArgumentException.class);
    }
  }

  @Test
  void aRepeatedMapAndARepeatedNameTakeAByteEach() {
    Map<String, BigInteger> heard =
        Map.of("a-long-name", BigInteger.ONE, "another-long-name", BigInteger.TWO);
    var one = new TimelyLeader.Report("a-long-name", heard, 1);

    assertThat(codec.encode(new TimelyLeader.Reports(Collections.nCopies(11, one))))
        .hasSize(codec.encode(new TimelyLeader.Reports(List.of(one))).length + 10 * 3);
  }
}
