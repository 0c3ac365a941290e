package dev.diadem.internal.identity;

/** The keys from one name up to another, wrapping round if that is not above it. */
public record Arc(Name from, Name to) {
  public boolean contains(Key key) {
    boolean afterStart = !key.isBefore(from);
    return from.isBefore(to) ? afterStart && key.isBefore(to) : afterStart || key.isBefore(to);
  }

  @Override
  public String toString() {
    return "[" + from + ", " + to + ")";
  }
}
