package dev.diadem;

import dev.diadem.internal.identity.Arc;
import dev.diadem.internal.identity.Key;
import dev.diadem.internal.identity.Name;

/**
 * The keys that a peer owns. The range wraps round when {@code to} is not above {@code from}.
 *
 * @param from the first key, which is the peer's own name
 * @param to the first key beyond the range
 */
public record KeyRange(String from, String to) {
  /** Whether the key is in this range, in the overlay's order of unsigned UTF-8 bytes. */
  public boolean contains(String key) {
    return new Arc(Name.of(from), Name.of(to)).contains(Key.of(key));
  }
}
