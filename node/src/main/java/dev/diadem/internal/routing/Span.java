package dev.diadem.internal.routing;

import com.google.protobuf.ByteString;
import dev.diadem.internal.identity.BadValue;
import dev.diadem.internal.identity.Digests;
import dev.diadem.internal.identity.Direction;
import dev.diadem.internal.identity.Name;
import dev.diadem.internal.identity.PeerRef;
import dev.diadem.internal.overlay.NeighborTable;
import java.util.Collections;
import java.util.NavigableMap;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * The names from one onward, in the direction away from the peer that copies them.
 *
 * @param until the first name beyond the span, or null if it runs to the end
 */
public record Span(Name first, @Nullable Name until, Direction direction) {
  /**
   * Without the full view, a span is only its first name, which is how neighbours share their tags.
   */
  public Span firstOnly() {
    return new Span(first, first, direction);
  }

  private boolean single() {
    return first.equals(until);
  }

  /** Reads a span from the wire. One that runs backward is refused. */
  public static Span of(Name copier, Name first, ByteString until) {
    var span =
        new Span(first, until.isEmpty() ? null : Name.of(until), Direction.of(copier, first));
    if (!span.contains(first) || copier.equals(first)) {
      throw new BadValue("a span must lead away from its subscriber");
    }
    return span;
  }

  /** The names that routing would send to this neighbour. */
  public static Span behind(PeerRef neighbor, Name self, NeighborTable table) {
    PeerRef next = table.beyond(neighbor);
    return new Span(
        neighbor.name(), next == null ? null : next.name(), Direction.of(self, neighbor.name()));
  }

  /**
   * Whether this is the span {@link #behind} the neighbour at a position of the table.
   *
   * @param outward 1 if that neighbour is to the right, and -1 if it is to the left
   */
  public boolean isBehind(NeighborTable table, int position, int outward) {
    PeerRef next = table.at(position + outward);
    return direction == (outward > 0 ? Direction.RIGHT : Direction.LEFT)
        && first.equals(table.all().get(position).name())
        && Objects.equals(until, next == null ? null : next.name());
  }

  public boolean contains(Name name) {
    if (single()) {
      return name.equals(first);
    }
    int sign = direction == Direction.RIGHT ? 1 : -1;
    return sign * Integer.signum(name.compareTo(first)) >= 0
        && (until == null || sign * Integer.signum(name.compareTo(until)) < 0);
  }

  /** A live view of this span's entries, starting at its first name. */
  public <V> NavigableMap<Name, V> in(NavigableMap<Name, V> all) {
    if (!contains(first)) {
      return Collections.emptyNavigableMap();
    }
    NavigableMap<Name, V> away = direction == Direction.RIGHT ? all : all.descendingMap();
    return until == null ? away.tailMap(first, true) : away.subMap(first, true, until, single());
  }

  public ByteString untilBytes() {
    return until == null ? ByteString.EMPTY : until.bytes();
  }

  public long digest() {
    return Digests.mix(first.bits(), until == null ? 0 : until.bits());
  }

  /** These two are written out, because a record's own are slow until they are optimized. */
  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof Span that
        && first.equals(that.first)
        && Objects.equals(until, that.until)
        && direction == that.direction;
  }

  @Override
  public int hashCode() {
    return 31 * first.hashCode() + Objects.hashCode(until);
  }
}
