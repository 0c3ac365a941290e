package dev.diadem;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.util.Comparator;
import java.util.List;
import java.util.SplittableRandom;
import java.util.function.Predicate;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class HilbertOrderTest {
  private static final HilbertOrder GRID = HilbertOrder.over(0, 0, 32, 32);

  private record Cell(int x, int y) {
    String key() {
      return GRID.key(x + 0.5, y + 0.5);
    }
  }

  private static Stream<Cell> cells() {
    return IntStream.range(0, 32 * 32).mapToObj(i -> new Cell(i % 32, i / 32));
  }

  private static boolean holds(List<MemberFilter> ranges, String key) {
    return ranges.stream()
        .anyMatch(
            range ->
                range.from().compareTo(key) <= 0 && key.compareTo(range.to().orElseThrow()) < 0);
  }

  @Test
  void theCurveVisitsEveryCellByStepsToAnAdjacentOne() {
    List<Cell> order = cells().sorted(Comparator.comparing(Cell::key)).toList();

    assertThat(order).startsWith(new Cell(0, 0)).endsWith(new Cell(31, 0));
    for (int i = 1; i < order.size(); i++) {
      assertThat(
              Math.abs(order.get(i).x - order.get(i - 1).x)
                  + Math.abs(order.get(i).y - order.get(i - 1).y))
          .isOne();
    }
  }

  @Test
  void theRangesHoldEveryPointOfABoxAndWithEnoughOfThemNoOtherCell() {
    var random = new SplittableRandom(1);
    for (int run = 0; run < 60; run++) {
      int[] x = random.ints(2, 0, 32).sorted().toArray();
      int[] y = random.ints(2, 0, 32).sorted().toArray();
      Predicate<Cell> inside =
          cell -> cell.x >= x[0] && cell.x <= x[1] && cell.y >= y[0] && cell.y <= y[1];
      for (int most : List.of(1, 4, 64)) {
        List<MemberFilter> ranges = GRID.ranges(x[0], y[0], x[1] + 0.999, y[1] + 0.999, most);

        assertThat(ranges).hasSizeBetween(1, most).map(MemberFilter::from).isSorted();
        assertThat(cells().filter(cell -> inside.test(cell) || most == 64))
            .allMatch(cell -> holds(ranges, cell.key() + "-peer") == inside.test(cell));
      }
    }
  }

  @Test
  void theCornersAndAPrefixAreKept() {
    HilbertOrder order = HilbertOrder.EARTH.withPrefix("geo/");

    assertThat(order.key(-180, -90)).isEqualTo("geo/000000000000");
    assertThat(order.key(180, -90)).isEqualTo("geo/ffffffffffff");
    assertThat(holds(order.ranges(170, -200, 900, -80, 2), "geo/ffffffffffff~")).isTrue();
    assertThat(holds(order.ranges(2.35, 48.86, 2.35, 48.86, 1), order.key(2.35, 48.86))).isTrue();
    assertThat(order.ranges(181, 0, 182, 1, 4)).isEmpty();
  }

  @Test
  void badInputIsNamed() {
    assertThatThrownBy(() -> GRID.key(33, 0)).hasMessageContaining("outside");
    assertThatThrownBy(() -> GRID.key(Double.NaN, 0)).hasMessageContaining("outside");
    assertThatThrownBy(() -> GRID.ranges(5, 0, 4, 1, 1)).hasMessageContaining("wraps");
    assertThatThrownBy(() -> GRID.ranges(0, 0, 1, 1, 0)).hasMessageContaining("1 to 1024");
    assertThatThrownBy(() -> HilbertOrder.over(0, 0, 0, 1)).hasMessageContaining("minimum");
  }
}
