package dev.diadem;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.HexFormat;
import java.util.List;
import java.util.TreeSet;
import java.util.function.ToLongFunction;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * Orders the points of a rectangle along a Hilbert curve, so that points whose keys are close are
 * close too. Start a peer's name with the key of its place, and a box becomes a few ranges of
 * names.
 *
 * <p>Each side is divided into 2²⁴ steps, and a key is 12 hex digits.
 */
public final class HilbertOrder {
  /** Longitude and latitude, in degrees. A step is 2.4 metres at most. */
  public static final HilbertOrder EARTH = over(-180, -90, 180, 90);

  private static final int BITS = 24;
  private static final int STEPS = 1 << BITS;
  private static final int MOST_RANGES = 1024;

  /** The border of a box is followed until it has so many squares for each range. */
  private static final int SQUARES_A_RANGE = 32;

  private record Axis(double least, double greatest) {
    int stepOf(double value) {
      return (int) Math.max(0, Math.min(STEPS - 1, (value - least) / (greatest - least) * STEPS));
    }

    boolean meets(double from, double to) {
      return from <= greatest && to >= least;
    }
  }

  /** In steps, with both ends included. */
  private record Box(int left, int bottom, int right, int top) {
    boolean meets(Box other) {
      return left <= other.right
          && other.left <= right
          && bottom <= other.top
          && other.bottom <= top;
    }

    boolean contains(Box other) {
      return left <= other.left
          && other.right <= right
          && bottom <= other.bottom
          && other.top <= top;
    }

    Stream<Box> quarters() {
      int x = (left + right) / 2;
      int y = (bottom + top) / 2;
      return Stream.of(
          new Box(left, bottom, x, y),
          new Box(left, y + 1, x, top),
          new Box(x + 1, bottom, right, y),
          new Box(x + 1, y + 1, right, top));
    }

    /** The curve fills each square that quartering gives before it goes on. */
    Stretch stretch() {
      long area = (long) (right - left + 1) * (right - left + 1);
      long first = position(left, bottom) & -area;
      return new Stretch(first, first + area);
    }
  }

  private record Stretch(long from, long until) {}

  private final Axis across;
  private final Axis up;
  private final String prefix;

  private HilbertOrder(Axis across, Axis up, String prefix) {
    this.across = across;
    this.up = up;
    this.prefix = prefix;
  }

  /** The order of a rectangle. Its curve starts at the least corner. */
  public static HilbertOrder over(double minX, double minY, double maxX, double maxY) {
    if (!(minX < maxX
        && minY < maxY
        && Double.isFinite(maxX - minX)
        && Double.isFinite(maxY - minY))) {
      throw new IllegalArgumentException(
          "a rectangle is finite, and each minimum is below its maximum");
    }
    return new HilbertOrder(new Axis(minX, maxX), new Axis(minY, maxY), "");
  }

  /** The same order, with this text before every key. */
  public HilbertOrder withPrefix(String value) {
    return new HilbertOrder(across, up, value);
  }

  /**
   * The key of a point. Text that is added at its end does not move it out of any range.
   *
   * @throws IllegalArgumentException if the point is outside the rectangle
   */
  public String key(double x, double y) {
    if (!across.meets(x, x) || !up.meets(y, y)) {
      throw new IllegalArgumentException(
          "the point x="
              + x
              + ", y="
              + y
              + " is outside the rectangle; on the earth, x is the longitude");
    }
    return keyAt(position(across.stepOf(x), up.stepOf(y)));
  }

  private String keyAt(long position) {
    return prefix
        + (position == (long) STEPS * STEPS ? "g" : HexFormat.of().toHexDigits(position, BITS / 2));
  }

  /** At each level, picks the quarter and then turns the coordinates as the curve does in it. */
  private static long position(int across, int up) {
    int x = across;
    int y = up;
    long position = 0;
    for (int half = STEPS / 2; half > 0; half /= 2) {
      boolean right = (x & half) != 0;
      boolean upper = (y & half) != 0;
      position = 4 * position + (right ? (upper ? 2 : 3) : (upper ? 1 : 0));
      if (!upper) {
        int turned = right ? ~y : y;
        y = right ? ~x : x;
        x = turned;
      }
    }
    return position;
  }

  /**
   * Ranges that hold the key of every point in a box, in order. They also hold some points near it,
   * and fewer the more ranges there are. The box may reach beyond the rectangle, but does not wrap.
   *
   * @param most 1 to 1,024
   */
  public List<MemberFilter> ranges(double minX, double minY, double maxX, double maxY, int most) {
    if (!(minX <= maxX && minY <= maxY)) {
      throw new IllegalArgumentException(
          "a box has no minimum above its maximum; split one that wraps");
    }
    if (most < 1 || most > MOST_RANGES) {
      throw new IllegalArgumentException("a box becomes 1 to 1024 ranges, not " + most);
    }
    if (!across.meets(minX, maxX) || !up.meets(minY, maxY)) {
      return List.of();
    }
    var box = new Box(across.stepOf(minX), up.stepOf(minY), across.stepOf(maxX), up.stepOf(maxY));
    return join(cover(box, SQUARES_A_RANGE * most), most).stream()
        .map(stretch -> MemberFilter.ALL.between(keyAt(stretch.from), keyAt(stretch.until)))
        .toList();
  }

  private static List<Stretch> cover(Box box, int enough) {
    List<Box> squares = List.of(new Box(0, 0, STEPS - 1, STEPS - 1));
    while (squares.size() < enough && !squares.stream().allMatch(box::contains)) {
      squares =
          squares.stream()
              .flatMap(square -> box.contains(square) ? Stream.of(square) : square.quarters())
              .filter(box::meets)
              .toList();
    }
    return squares.stream()
        .map(Box::stretch)
        .sorted(Comparator.comparingLong(Stretch::from))
        .toList();
  }

  /** Only the widest gaps stay open. */
  private static List<Stretch> join(List<Stretch> sorted, int most) {
    ToLongFunction<Integer> gapBefore = i -> sorted.get(i).from - sorted.get(i - 1).until;
    var starts = new TreeSet<Integer>(List.of(sorted.size()));
    IntStream.range(1, sorted.size())
        .boxed()
        .filter(i -> gapBefore.applyAsLong(i) > 0)
        .sorted(Comparator.comparingLong(gapBefore).reversed())
        .limit(most - 1)
        .forEach(starts::add);
    var joined = new ArrayList<Stretch>();
    int first = 0;
    for (int next : starts) {
      joined.add(new Stretch(sorted.get(first).from, sorted.get(next - 1).until));
      first = next;
    }
    return joined;
  }
}
