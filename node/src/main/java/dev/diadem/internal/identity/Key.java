package dev.diadem.internal.identity;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.protobuf.ByteString;
import com.google.protobuf.UnsafeByteOperations;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/** Any text that has a place in the overlay's order, which is that of unsigned UTF-8 bytes. */
public sealed class Key implements Comparable<Key> permits Name {
  public static final int MAX_BYTES = 512;

  private final byte[] bytes;
  private final int hash;

  /** The first 8 bytes, which decide most comparisons without a look at the array. */
  private final long head;

  Key(byte[] bytes) {
    this.hash = Arrays.hashCode(bytes);
    long first = 0;
    for (int i = 0; i < Long.BYTES; i++) {
      first = (first << 8) | (i < bytes.length ? bytes[i] & 0xff : 0);
    }
    this.head = first;
    this.bytes = bytes;
  }

  public static Key of(String text) {
    return checked(wellFormed("key", text).getBytes(UTF_8));
  }

  /** For the directory, where an empty key is most likely a variable that was not set. */
  public static Key nonEmpty(String text) {
    if (text.isEmpty()) {
      throw new BadValue("a directory key is not empty");
    }
    return of(text);
  }

  public static Key of(ByteString bytes) {
    return checked(bytes.toByteArray());
  }

  private static Key checked(byte[] bytes) {
    if (bytes.length > MAX_BYTES) {
      throw new BadValue("a key has at most " + MAX_BYTES + " bytes, not " + bytes.length);
    }
    return new Key(bytes);
  }

  /** Java would silently encode a lone surrogate as a question mark, which is another key. */
  static String wellFormed(String what, String text) {
    for (int i = 0; i < text.length(); i++) {
      if (Character.isSurrogate(text.charAt(i))
          && Character.isBmpCodePoint(text.codePointAt(i++))) {
        throw new BadValue("a " + what + " must be valid Unicode");
      }
    }
    return text;
  }

  public final ByteString bytes() {
    return UnsafeByteOperations.unsafeWrap(bytes);
  }

  public final int size() {
    return bytes.length;
  }

  public final boolean isBefore(Key other) {
    return compareTo(other) < 0;
  }

  @Override
  public final int compareTo(Key other) {
    if (head != other.head) {
      return Long.compareUnsigned(head, other.head);
    }
    return this == other ? 0 : Arrays.compareUnsigned(bytes, other.bytes);
  }

  @Override
  public final boolean equals(@Nullable Object other) {
    return this == other
        || (other instanceof Key key && hash == key.hash && Arrays.equals(bytes, key.bytes));
  }

  @Override
  public final int hashCode() {
    return hash;
  }

  @Override
  public String toString() {
    return new String(bytes, UTF_8);
  }
}
