package dev.diadem.internal.identity;

import com.google.protobuf.ByteString;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * The keys from one up to another, without wrapping.
 *
 * @param until the first key beyond it, or null if it runs to the end
 */
public record Interval(Key from, @Nullable Key until) {
  public static final Interval ALL = new Interval(Key.of(""), null);

  /**
   * The keys that start with this text. No byte of UTF-8 is 0xff, so the last can always be raised.
   */
  public static Interval ofPrefix(String prefix) {
    Key from = Key.of(prefix);
    byte[] until = from.bytes().toByteArray();
    if (until.length == 0) {
      return ALL;
    }
    until[until.length - 1]++;
    return new Interval(from, Key.of(ByteString.copyFrom(until)));
  }

  /** Only this name. */
  public static Interval of(Name name) {
    return new Interval(name, name.next());
  }

  public boolean isEmpty() {
    return until != null && !from.isBefore(until);
  }

  public boolean contains(Key key) {
    return !key.isBefore(from) && (until == null || key.isBefore(until));
  }

  public Interval below(Key bound) {
    return until != null && until.isBefore(bound) ? this : new Interval(from, bound);
  }

  public Interval onwardFrom(Key bound) {
    return bound.isBefore(from) ? this : new Interval(bound, until);
  }

  /** The least interval that holds both. */
  public Interval spanWith(Interval other) {
    boolean endsLater = until == null || (other.until != null && other.until.isBefore(until));
    return new Interval(
        from.isBefore(other.from) ? from : other.from, endsLater ? until : other.until);
  }

  /** These two are written out, because a record's own are slow until they are optimized. */
  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof Interval that
        && from.equals(that.from)
        && Objects.equals(until, that.until);
  }

  @Override
  public int hashCode() {
    return 31 * from.hashCode() + Objects.hashCode(until);
  }
}
