package dev.diadem.internal.builtin;

import static dev.diadem.internal.builtin.Identifier.clamp;

import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * A peer's part in the depth counter of the {@link CompactLeader}'s tree. A run of {@code width}
 * peers holds one number, a bit each, which must be one more than that of the run above. That
 * cannot hold all round a cycle.
 *
 * @param width the length of the root's identifier
 * @param place 0 at a root, and below it 1 to {@code width}, over and over
 * @param bit null until a peer that has joined has learnt it
 * @param sum a bit of the next run's number, on its way down
 * @param check a bit of this run's number, as the run above has it
 */
public record HyperNode(
    int width, int place, @Nullable Integer bit, int carry, Digit sum, Digit check) {
  /** One bit of a number. */
  public record Digit(int place, int value) {
    static final Digit FIRST = new Digit(1, 0);

    Digit clamped() {
      return new Digit(clamp(place, 1), Integer.signum(clamp(value, 0)));
    }
  }

  static HyperNode root(Identifier own) {
    return new HyperNode(own.bit(1), 0, 0, 0, Digit.FIRST, Digit.FIRST);
  }

  HyperNode clamped() {
    return new HyperNode(
        clamp(width, 1),
        clamp(place, 0),
        bit == null ? null : Integer.signum(clamp(bit, 0)),
        Integer.signum(clamp(carry, 0)),
        sum.clamped(),
        check.clamped());
  }

  HyperNode newChild() {
    return new HyperNode(
        width, nextPlace(), null, nextCarry(), endsRun() ? Digit.FIRST : sent(), feed());
  }

  private int nextPlace() {
    return place % width + 1;
  }

  private boolean endsRun() {
    return nextPlace() == 1;
  }

  private int knownBit() {
    return bit == null ? 0 : bit;
  }

  private int nextCarry() {
    return endsRun() ? 1 : carry & knownBit();
  }

  private Digit sent() {
    return sum.place == place ? new Digit(place, knownBit() ^ carry) : sum;
  }

  private Digit feed() {
    return endsRun() ? sent() : check;
  }

  boolean isRoot(Identifier own) {
    return place == 0 && width == own.bit(1) && bit != null && bit == 0;
  }

  boolean fits(HyperNode parent, Identifier own) {
    return parent.bit != null
        && width == parent.width
        && width >= own.bit(1)
        && place == parent.nextPlace()
        && carry == parent.nextCarry()
        && (check.place != place || bit == null || bit == check.value);
  }

  /** Each digit moves on once all children have it. A root passes itself as its parent. */
  HyperNode relay(HyperNode parent, List<HyperNode> children) {
    boolean sumTaken =
        children.stream()
            .allMatch(child -> sent().equals(child.place == 1 ? child.check : child.sum));
    boolean checkTaken =
        children.stream().allMatch(child -> child.place <= 1 || child.check.equals(check));
    Digit nextSum =
        place > 1 ? parent.sent() : new Digit(sum.place >= width ? 1 : sum.place + 1, 0);
    return new HyperNode(
        width,
        place,
        bit == null && check.place == place ? Integer.valueOf(check.value) : bit,
        carry,
        sumTaken ? nextSum : sum,
        place > 0 && checkTaken ? parent.feed() : check);
  }
}
