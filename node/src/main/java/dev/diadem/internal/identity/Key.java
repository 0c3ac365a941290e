package dev.diadem.internal.identity;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.protobuf.ByteString;
import com.google.protobuf.UnsafeByteOperations;
import java.nio.ByteBuffer;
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
    this.head = ByteBuffer.wrap(Arrays.copyOf(bytes, Long.BYTES)).getLong();
    this.bytes = bytes;
  }

  public static Key of(String text) {
    return of(ByteString.copyFromUtf8(wellFormed("key", text)));
  }

  public static Key of(ByteString bytes) {
    if (bytes.size() > MAX_BYTES) {
      throw new BadValue("a key has at most " + MAX_BYTES + " bytes, not " + bytes.size());
    }
    return new Key(bytes.toByteArray());
  }

  /** Java would silently encode a lone surrogate as a question mark, which is another key. */
  static String wellFormed(String what, String text) {
    if (!UTF_8.newEncoder().canEncode(text)) {
      throw new BadValue("a " + what + " must be valid Unicode");
    }
    return text;
  }

  public final ByteString bytes() {
    return UnsafeByteOperations.unsafeWrap(bytes);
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
  public final String toString() {
    return new String(bytes, UTF_8);
  }
}
