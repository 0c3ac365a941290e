package dev.diadem.internal.identity;

/** A value from a user or from the wire that breaks its rules. The message names the rule. */
public final class BadValue extends IllegalArgumentException {
  public BadValue(String message) {
    super(message);
  }
}
