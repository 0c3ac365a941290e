package dev.diadem.internal.identity;

import com.google.protobuf.ByteString;
import java.util.Comparator;
import org.jspecify.annotations.Nullable;

/** A peer's name, which fixes its place in the order and its skip-graph bits. */
public final class Name extends Key {
  public static final int MAX_NAME_BYTES = 128;

  /** By their bits as an unsigned number, and then by name. */
  public static final Comparator<Name> BY_BITS =
      (one, other) -> {
        int byBits = Long.compareUnsigned(one.bits, other.bits);
        return byBits != 0 ? byBits : one.compareTo(other);
      };

  /**
   * A memo that saves the hash and the checks. A hit is compared in full, and names are immutable.
   */
  private static final @Nullable Name[] DECODED = new Name[1 << 15];

  private final long bits;
  private final String text;

  private Name(byte[] bytes) {
    super(bytes);
    this.bits = Digests.sha256(bytes);
    this.text = super.toString();
  }

  public static Name of(String text) {
    return of(ByteString.copyFromUtf8(wellFormed("name", text)));
  }

  public static Name of(ByteString bytes) {
    int slot = bytes.hashCode() & (DECODED.length - 1);
    Name known = DECODED[slot];
    if (known == null || !known.bytes().equals(bytes)) {
      known = decode(bytes);
      DECODED[slot] = known;
    }
    return known;
  }

  private static Name decode(ByteString bytes) {
    if (bytes.isEmpty() || bytes.size() > MAX_NAME_BYTES) {
      throw new BadValue("a name has 1 to " + MAX_NAME_BYTES + " bytes, not " + bytes.size());
    }
    if (!bytes.isValidUtf8() || Text.hasControl(bytes.toStringUtf8())) {
      throw new BadValue("a name is UTF-8 without control characters");
    }
    return new Name(bytes.toByteArray());
  }

  /** The first 8 bytes of the name's SHA-256. Level 1 splits on the most significant bit. */
  public long bits() {
    return bits;
  }

  @Override
  public String toString() {
    return text;
  }

  /** The first key after this name. */
  public Key next() {
    return Key.of(bytes().concat(ByteString.copyFrom(new byte[1])));
  }
}
